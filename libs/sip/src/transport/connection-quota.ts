import type { Socket } from 'node:net';
import type { LimitName, SipLimits } from '../limits';
import { sourceOf } from './address';

/** Counts the open sockets: all of them, and those of each source. */
export class ConnectionQuota {
  /** With the source that each counts against, if any. */
  private readonly sockets = new Map<Socket, string | undefined>();
  private readonly bySource = new Map<string, number>();

  constructor(private readonly limits: SipLimits) {}

  get size(): number {
    return this.sockets.size;
  }

  /** The limit that one more connection would pass. Without an address it counts against no source. */
  obstacle(address?: string): LimitName | undefined {
    if (this.sockets.size >= this.limits.connections) return 'connections';
    const fromSource = address === undefined ? 0 : (this.bySource.get(sourceOf(address)) ?? 0);
    return fromSource >= this.limits.connectionsPerSource ? 'connectionsPerSource' : undefined;
  }

  add(socket: Socket, address?: string): void {
    const source = address === undefined ? undefined : sourceOf(address);
    this.sockets.set(socket, source);
    if (source !== undefined) this.bySource.set(source, (this.bySource.get(source) ?? 0) + 1);
    socket.on('error', () => socket.destroy());
    socket.once('close', () => {
      this.exempt(socket);
      this.sockets.delete(socket);
    });
  }

  /** From now on the socket counts against no source. */
  exempt(socket: Socket): void {
    const source = this.sockets.get(socket);
    if (source === undefined) return;
    this.sockets.set(socket, undefined);
    const others = (this.bySource.get(source) ?? 1) - 1;
    if (others === 0) this.bySource.delete(source);
    else this.bySource.set(source, others);
  }

  destroyAll(): void {
    for (const socket of this.sockets.keys()) socket.destroy();
  }
}
