import { contactOf } from '../dialog/dialog';
import { header } from '../header/access';
import { callIdOf, cseqOf, fromTagOf, toTagOf } from '../header/mandatory';
import { parseUri } from '../header/uri';
import type { SipMessage, SipRequest, SipResponse } from '../message/message';
import { canonicalAddress } from '../transport/address';
import { isReliable, sameFlow, type Destination, type Flow } from '../transport/flow';
import { targetOf } from '../transport/target';
import { Recent } from './recent';

/** The server's copy of a dialog. It routes and numbers the dialog's requests as it sees fit. */
export interface SidecarDialog {
  readonly id: string;
  /** The peer's Contact when the dialog began. The server never refreshes it. */
  readonly target: string;
  /** The flow that the server sends on, unless it follows an address that the peer named. */
  readonly route: Flow | undefined;
  /** Where the peer was last heard. */
  flow: Flow;
  /** `bypassed`: requests have gone round it, and its numbering is behind. `ended`: the server sent BYE. */
  state: 'usable' | 'bypassed' | 'ended';
}

/** Who sent the request of a transaction. */
export type Sender = 'us' | 'peer';

const UDP_PORT = 5060;

/** The user may drop a dialog without a last request. One that is forgotten here is merely bypassed. */
const CAPACITY = 200_000;

function keyOf(message: SipMessage, sender: Sender): string {
  const tags = [fromTagOf(message), toTagOf(message)];
  return [callIdOf(message), ...(sender === 'us' ? tags : tags.reverse())].join('\n');
}

/** The server's own test for NAT. It compares the port only in a dialog that the peer began. */
function staysOnFlow(fromPeer: SipMessage, flow: Flow, sender: Sender): boolean {
  if (isReliable(flow)) return true;
  const contact = parseUri(contactOf(fromPeer) ?? '');
  if (!contact || contact.scheme === 'tel' || header(fromPeer, 'Record-Route') !== undefined) return false;
  if (canonicalAddress(contact.host) !== flow.address) return true;
  if (sender === 'peer' && contact.port !== undefined && contact.port !== flow.port) return true;
  const { transport = 'udp', maddr } = contact.parameters;
  const isPlain = contact.scheme === 'sip' && transport.toLowerCase() === 'udp' && maddr === undefined;
  return isPlain && (contact.port ?? UDP_PORT) === flow.port;
}

export function endsDialog(request: SipRequest): boolean {
  if (request.method !== 'NOTIFY') return request.method === 'BYE';
  const isLast = /^terminated/i.test(header(request, 'Subscription-State') ?? '');
  return isLast && !/^refer/i.test(header(request, 'Event') ?? '');
}

/** Which dialogs the server holds, so that it is told when they end. */
export class SidecarDialogs {
  private readonly known = new Recent<SidecarDialog>(CAPACITY);

  find(message: SipMessage, sender: Sender): SidecarDialog | undefined {
    return this.known.get(keyOf(message, sender));
  }

  /** The server has made a dialog of this request and its response. */
  begin(request: SipRequest, response: SipResponse, sender: Sender, flow: Flow): void {
    if (!['INVITE', 'SUBSCRIBE'].includes(cseqOf(request).method)) return;
    const fromPeer = sender === 'peer' ? request : response;
    const id = `${callIdOf(request)};from-tag=${fromTagOf(request) ?? ''}`;
    const target = contactOf(fromPeer) ?? '';
    // A bar would end the id in a command, and what came before it could name someone else's dialog.
    const isUsable = toTagOf(request) === undefined && target !== '' && !id.includes('|');
    const wasBypassed = this.find(response, sender)?.state === 'bypassed';
    this.known.set(keyOf(response, sender), {
      id,
      target,
      route: staysOnFlow(fromPeer, flow, sender) ? flow : undefined,
      flow,
      state: isUsable && !wasBypassed ? 'usable' : 'bypassed',
    });
  }

  forget(message: SipMessage, sender: Sender): void {
    this.known.delete(keyOf(message, sender));
  }
}

/**
 * Whether a request in the server's dialog would go where it is meant to. Over UDP it follows the route set; over
 * TCP it stays on the dialog's connection, which will do if that leads to the same machine.
 */
export function reaches({ route }: SidecarDialog, destination: Destination): boolean {
  if ('flow' in destination) return route !== undefined && sameFlow(route, destination.flow);
  const target = targetOf(destination.uri);
  if (target instanceof Error) return false;
  if (route === undefined || !isReliable(route)) return true;
  return (canonicalAddress(target.host) ?? route.address) === route.address;
}
