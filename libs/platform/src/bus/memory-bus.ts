import { NoResponderError, UnavailableError } from '../errors';
import { MAX_PAYLOAD_BYTES, type Bus, type Unsubscribe } from './bus';

type Handler = (payload: string) => Promise<string>;
type Listener = (payload: string) => void;

function subscribe<Subscriber>(
  all: Map<string, Subscriber[]>,
  subject: string,
  one: Subscriber,
): Unsubscribe {
  all.set(subject, [...(all.get(subject) ?? []), one]);
  return () => all.set(subject, all.get(subject)?.filter((other) => other !== one) ?? []);
}

export class MemoryBus implements Bus {
  connected = true;
  private readonly handlers = new Map<string, Handler[]>();
  private readonly listeners = new Map<string, Listener[]>();

  request(subject: string, payload: string, timeoutMs: number): Promise<string> {
    return new Promise((resolve, reject) => {
      if (!this.connected) throw new UnavailableError('the bus is closed');
      if (Buffer.byteLength(payload) > MAX_PAYLOAD_BYTES) throw new UnavailableError(`${subject}: too large`);
      const handlers = this.handlers.get(subject) ?? [];
      const handler = handlers[Math.floor(Math.random() * handlers.length)];
      if (!handler) throw new NoResponderError(`nobody serves ${subject}`);
      const timer = setTimeout(() => reject(new UnavailableError(`${subject}: no answer`)), timeoutMs);
      void Promise.resolve(payload)
        .then(handler)
        .then((answer) => {
          clearTimeout(timer);
          resolve(answer);
        });
    });
  }

  serve(subject: string, handler: Handler): Unsubscribe {
    return subscribe(this.handlers, subject, handler);
  }

  publish(subject: string, payload: string): void {
    if (!this.connected) return;
    for (const listener of this.listeners.get(subject) ?? []) queueMicrotask(() => listener(payload));
  }

  listen(subject: string, listener: Listener): Unsubscribe {
    return subscribe(this.listeners, subject, listener);
  }

  flush(): Promise<void> {
    return Promise.resolve();
  }

  close(): Promise<void> {
    this.connected = false;
    return Promise.resolve();
  }
}
