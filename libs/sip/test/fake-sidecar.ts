import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { Inbox } from './inbox';

export interface HeldCommand {
  /** On the wire, with its length in front. */
  readonly bytes: number;
  readonly message: string;
  /** Tells the stack that the message was sent. */
  confirm(): void;
}

/** The admin port of a drachtio server, with no SIP behind it. It leaves each SIP message for the test to confirm. */
export class FakeSidecar {
  readonly control = { host: '127.0.0.1', port: 0, secret: 'correct-horse-battery' };
  readonly commands = new Inbox<HeldCommand>();
  readonly connections = new Inbox<Socket>();
  /** The most that it has held unconfirmed at one time. */
  mostBytesHeld = 0;
  listeners = 'udp/127.0.0.1:5060,tcp/127.0.0.1:5060';
  hung = false;
  private bytesHeld = 0;
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer((socket) => this.serve(socket));

  static async start() {
    const sidecar = new FakeSidecar();
    await sidecar.listen();
    onTestFinished(() => sidecar.stop());
    return sidecar;
  }

  async listen() {
    await once(this.server.listen(this.control.port, this.control.host), 'listening');
    this.control.port = (this.server.address() as AddressInfo).port;
  }

  async stop() {
    for (const socket of this.sockets) socket.destroy();
    await new Promise((resolve) => this.server.close(resolve));
  }

  /** Hands a message from the network to the stack. */
  receive(message: string) {
    for (const socket of this.sockets)
      write(socket, `sip|network|0|udp|127.0.0.1|5070|0|theirs||\r\n${message}`);
  }

  private serve(socket: Socket) {
    let unread = Buffer.alloc(0);
    this.sockets.add(socket);
    this.connections.put(socket);
    socket.on('error', () => undefined).on('close', () => this.sockets.delete(socket));
    socket.on('data', (chunk) => {
      unread = Buffer.concat([unread, chunk]);
      for (let start; (start = unread.indexOf('#') + 1) > 0;) {
        const end = start + parseInt(unread.toString('latin1', 0, start));
        if (end > unread.length) return;
        if (!this.hung) this.obey(socket, unread.toString('utf8', start, end), end);
        unread = unread.subarray(end);
      }
    });
  }

  private obey(socket: Socket, command: string, bytes: number) {
    const [id, verb, secret] = command.split('|');
    const reply = (text: string) => write(socket, `response|${id}|${text}`);
    if (verb === 'authenticate')
      return reply(secret === this.control.secret ? `OK|${this.listeners}|v0.9.10` : 'NO|incorrect secret');
    if (verb !== 'sip') return reply('OK');
    const message = command.slice(command.indexOf('\r\n') + 2);
    this.mostBytesHeld = Math.max(this.mostBytesHeld, (this.bytesHeld += bytes));
    const confirm = () => {
      this.bytesHeld -= bytes;
      reply(`OK|application|0|udp|127.0.0.1|5070|0|${id}|Msg sent:|\r\n${message}`);
    };
    this.commands.put({ bytes, message, confirm });
  }
}

function write(socket: Socket, text: string) {
  socket.write(`${Buffer.byteLength(text) + 3}#id|${text}`);
}
