import { setTimeout as delay } from 'node:timers/promises';
import {
  connect,
  ErrorCode,
  Events,
  type ConnectionOptions,
  type NatsConnection,
  type NatsError,
} from 'nats';
import { messageOf, NoResponderError, StartupError, UnavailableError } from '../errors';
import type { Logger } from '../logger';
import type { Bus, Unsubscribe } from './bus';

const RECONNECT_MS = 250;
const QUEUE_GROUP = 'wilco';

function optionsFrom(url: string): ConnectionOptions {
  const { host, username, password } = new URL(url);
  const [user, pass] = [decodeURIComponent(username), decodeURIComponent(password)];
  return {
    servers: host,
    ...(pass ? { user, pass } : user ? { token: user } : {}),
    // By default the client gives up after ten attempts, and the process would live on deaf.
    maxReconnectAttempts: -1,
    ignoreAuthErrorAbort: true,
    reconnectTimeWait: RECONNECT_MS,
    pingInterval: 2000,
    noAsyncTraces: true,
  };
}

export class NatsBus implements Bus {
  connected = true;

  private constructor(
    private readonly connection: NatsConnection,
    private readonly logger: Logger,
  ) {
    void this.followStatus();
  }

  /** Waits for the server for as long as it takes: in a cluster it may well start after us. */
  static async connect(url: string, logger: Logger): Promise<NatsBus> {
    for (let attempt = 0; ; attempt++) {
      try {
        return new NatsBus(await connect(optionsFrom(url)), logger);
      } catch (error) {
        if ((error as NatsError).isAuthError?.())
          throw new StartupError('NATS refused the credentials in --nats');
        if (attempt % 20 === 0) logger.warn({ cause: messageOf(error) }, 'waiting for NATS (--nats)');
        await delay(RECONNECT_MS);
      }
    }
  }

  async request(subject: string, payload: string, timeoutMs: number): Promise<string> {
    if (!this.connected) throw new UnavailableError('NATS is not connected');
    try {
      return (await this.connection.request(subject, payload, { timeout: timeoutMs })).string();
    } catch (error) {
      if ((error as NatsError).code === String(ErrorCode.NoResponders)) {
        throw new NoResponderError(`nobody serves ${subject}`);
      }
      throw new UnavailableError(`${subject}: ${messageOf(error)}`);
    }
  }

  serve(subject: string, handler: (payload: string) => Promise<string>): Unsubscribe {
    const subscription = this.connection.subscribe(subject, {
      queue: QUEUE_GROUP,
      callback: (error, message) => {
        if (error) return this.logger.error({ subject, cause: error.message }, 'NATS subscription failed');
        handler(message.string())
          .then((answer) => message.respond(answer))
          .catch((failure) => this.logger.warn({ subject, cause: messageOf(failure) }, 'could not answer'));
      },
    });
    return () => subscription.unsubscribe();
  }

  publish(subject: string, payload: string): void {
    if (this.connected) this.connection.publish(subject, payload);
  }

  listen(subject: string, listener: (payload: string) => void): Unsubscribe {
    const subscription = this.connection.subscribe(subject, {
      callback: (error, message) => {
        if (!error) listener(message.string());
      },
    });
    return () => subscription.unsubscribe();
  }

  async flush(): Promise<void> {
    // A lost connection fails the flush; subscriptions are made again with the next connection.
    if (this.connected) await this.connection.flush().catch(() => undefined);
  }

  async close(): Promise<void> {
    await this.flush();
    this.connected = false;
    await this.connection.close();
  }

  private async followStatus(): Promise<void> {
    for await (const { type } of this.connection.status()) {
      if (type !== Events.Disconnect && type !== Events.Reconnect) continue;
      this.connected = type === Events.Reconnect;
      this.logger.warn(this.connected ? 'NATS is back' : 'lost NATS');
    }
  }
}
