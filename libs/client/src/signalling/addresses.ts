import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { asError, UnreachableError } from '../errors';

export const socketType = (address: string): 'udp4' | 'udp6' => (isIPv6(address) ? 'udp6' : 'udp4');

/** IPv4 where the name has both, since that is where a server listens by default. */
export async function resolveHost(host: string): Promise<string> {
  const found = await lookup(host, { all: true }).catch(() => []);
  const chosen = found.find(({ family }) => family === 4) ?? found[0];
  if (!chosen) throw new UnreachableError(`the host ${host} is not known`);
  return chosen.address;
}

/** Connecting a UDP socket picks the route and sends nothing. */
export async function localAddressTowards(address: string, port: number): Promise<string> {
  const socket = createSocket(socketType(address));
  try {
    socket.connect(port, address);
    await once(socket, 'connect');
    return socket.address().address;
  } catch (error) {
    throw new UnreachableError(`there is no route to ${address}: ${asError(error).message}`);
  } finally {
    socket.close();
  }
}
