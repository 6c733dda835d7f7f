import { createHash } from 'node:crypto';
import { udpSocket } from './sip-line';
import { Message } from './sip-message';

const SHARE = 0.2;
/** Longer than T1, so that a held datagram is also overtaken by its own repeat. */
const LONGEST_HOLD_MS = 700;

export type Mishap = 'dropped' | 'duplicated' | 'held back';

/**
 * Stands between one client and the server. In each direction it drops a fifth of the datagrams, and of the rest
 * duplicates a fifth and holds a fifth back. The seed fixes the fate of the nth datagram of each kind, whatever the timing.
 */
export async function lossyRelay(
  serverPort: number,
  seed: string,
  onMishap: (direction: string, mishap: Mishap) => void,
) {
  const [front, back] = await Promise.all([udpSocket(), udpSocket()]);
  const seen = new Map<string, number>();
  const timers = new Set<NodeJS.Timeout>();
  let clientPort: number;

  function pass(direction: string, bytes: Buffer, send: () => void) {
    const { method, status } = new Message(`${bytes}`);
    const kind = `${direction} ${method} ${status}`;
    seen.set(kind, (seen.get(kind) ?? 0) + 1);
    const digest = createHash('sha256')
      .update(`${seed} ${kind} ${seen.get(kind)}`)
      .digest();
    const [drop, duplicate, hold, ...delays] = [...digest].map((byte) => byte / 256);
    const later = (share: number) => timers.add(setTimeout(send, share * LONGEST_HOLD_MS));
    if (drop < SHARE) return onMishap(direction, 'dropped');
    if (duplicate < SHARE) {
      onMishap(direction, 'duplicated');
      later(delays[0]);
    }
    if (hold >= SHARE) return send();
    onMishap(direction, 'held back');
    later(delays[1]);
  }

  front.on('message', (bytes, { port }) => {
    clientPort = port;
    pass('up', bytes, () => back.send(bytes, serverPort, '127.0.0.1'));
  });
  back.on('message', (bytes) => pass('down', bytes, () => front.send(bytes, clientPort, '127.0.0.1')));
  return {
    port: front.address().port,
    close() {
      timers.forEach(clearTimeout);
      for (const socket of [front, back]) socket.close();
    },
  };
}
