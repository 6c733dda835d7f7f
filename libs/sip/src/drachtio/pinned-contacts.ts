import { unescape } from 'node:querystring';
import { headerValues } from '../header/access';
import { toTagOf } from '../header/mandatory';
import { parseNameAddress } from '../header/name-address';
import { formatUri, parseUri } from '../header/uri';
import { randomToken } from '../message/identifiers';
import type { SipRequest } from '../message/message';
import { isReliable, sameFlow, type Flow } from '../transport/flow';
import { Recent } from './recent';

const CAPACITY = 200_000;

function keyOf(text: string): string | undefined {
  const uri = parseUri(text);
  return uri && uri.scheme !== 'tel' ? `${unescape(uri.user ?? '')}@${uri.host}` : undefined;
}

/**
 * After a 2xx to a REGISTER or SUBSCRIBE over TCP, the server sends whatever is for the user and host of its
 * Contact down that connection. One client could draw another's calls that way, so the stack keeps track.
 */
export class PinnedContacts {
  private readonly flows = new Recent<Flow>(CAPACITY);

  accepted(request: SipRequest, flow: Flow): void {
    if (!isReliable(flow) || !['REGISTER', 'SUBSCRIBE'].includes(request.method)) return;
    // The server pins nothing for the SUBSCRIBE that begins a dialog.
    if (request.method === 'SUBSCRIBE' && toTagOf(request) === undefined) return;
    const key = keyOf(parseNameAddress(headerValues(request, 'Contact')[0] ?? '')?.uri ?? '');
    if (key !== undefined) this.flows.set(key, flow);
  }

  /** Whether the server would take a request for this URI off the flow. */
  diverts(uri: string, flow: Flow): boolean {
    const pinned = this.flows.get(keyOf(uri) ?? '');
    return pinned !== undefined && !sameFlow(pinned, flow);
  }

  /** The URI, with a host that nobody can have pinned if it would be diverted. */
  undiverted(text: string, flow: Flow): string {
    const uri = parseUri(text);
    if (!uri || uri.scheme === 'tel' || !this.diverts(text, flow)) return text;
    return formatUri({ ...uri, host: `${randomToken(8)}.invalid` });
  }
}
