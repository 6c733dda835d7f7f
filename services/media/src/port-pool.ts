import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIP } from 'node:net';

/** Speech, its RTCP, floor control, and a spare that keeps the next speech port even. */
const BLOCK = 4;
const RTCP_OFFSET = 1;
const FLOOR_OFFSET = 2;
const TAKEN_BY_ANOTHER = ['EADDRINUSE', 'EACCES'];

export interface PortBlock {
  readonly ports: { readonly speech: number; readonly floor: number };
  readonly speech: Socket;
  readonly rtcp: Socket;
  readonly floor: Socket;
  /** Closing twice is harmless. */
  close(): void;
}

/** The media ports of this process. The block that has been free longest goes first, so stray packets find no new owner. */
export class PortPool {
  private readonly free = new Set<number>();
  private readonly size: number;

  constructor(
    private readonly host: string,
    { first, last }: { readonly first: number; readonly last: number },
  ) {
    for (let port = first + (first % 2); port + FLOOR_OFFSET <= last; port += BLOCK) this.free.add(port);
    this.size = this.free.size;
  }

  get freeBlocks(): number {
    return this.free.size;
  }

  get usedBlocks(): number {
    return this.size - this.free.size;
  }

  /** `undefined` when every block is in use, here or by another process. Throws if no socket can be opened at all. */
  async take(): Promise<PortBlock | undefined> {
    let tries = this.free.size;
    for (const port of this.free) {
      if (tries-- === 0) break;
      this.free.delete(port);
      try {
        return await this.open(port);
      } catch (error) {
        this.free.add(port);
        if (!TAKEN_BY_ANOTHER.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
      }
    }
    return undefined;
  }

  private async open(port: number): Promise<PortBlock> {
    const ports = { speech: port, floor: port + FLOOR_OFFSET };
    const sockets: Socket[] = [];
    const closeSockets = (): void => sockets.splice(0).forEach((socket) => socket.close());
    const bind = async (number: number): Promise<Socket> => {
      const socket = await this.bind(number).catch((error: unknown) => {
        closeSockets();
        throw error;
      });
      sockets.push(socket);
      return socket;
    };
    const speech = await bind(ports.speech);
    const rtcp = await bind(port + RTCP_OFFSET);
    const floor = await bind(ports.floor);
    const close = (): void => {
      if (sockets.length === 0) return;
      closeSockets();
      this.free.add(port);
    };
    return { ports, speech, rtcp, floor, close };
  }

  private async bind(port: number): Promise<Socket> {
    const family = isIP(this.host);
    const socket = createSocket({
      type: family === 6 ? 'udp6' : 'udp4',
      // Every destination is an IP address already. The default would put each send off to a later tick.
      lookup: (address, _, done) => done(null, address, family),
    });
    const listening = once(socket, 'listening');
    socket.bind(port, this.host);
    try {
      await listening;
      return socket;
    } catch (error) {
      socket.close();
      throw error;
    }
  }
}
