import { splitOn } from '../header/grammar';
import { topViaOf } from '../header/mandatory';
import { sameName } from '../header/names';
import { formatVia } from '../header/via';
import type { SipRequest } from '../message/message';
import { canonicalAddress, defaultPort } from './address';
import { isReliable, type Flow } from './flow';

/** Where the responses to a request go. */
export interface ReturnPath {
  readonly flow: Flow;
  /** For when the connection of `flow` has closed. */
  readonly fallback?: Flow;
}

/** RFC 3261 18.2.1 and RFC 3581 4. Values that the peer itself put in these parameters are overwritten. */
export function stampVia(request: SipRequest, source: Flow): SipRequest {
  const via = topViaOf(request);
  const { rport, received } = via.parameters;
  if (rport === undefined && received === undefined && canonicalAddress(via.host) === source.address) {
    return request;
  }
  const parameters: Record<string, string> = { ...via.parameters, received: source.address };
  if (rport !== undefined) parameters.rport = String(source.port);
  const index = request.headers.findIndex((line) => sameName(line[0], 'Via'));
  const values = splitOn(request.headers[index]?.[1] ?? '', ',');
  values[0] = formatVia({ ...via, parameters });
  return { ...request, headers: request.headers.with(index, ['Via', values.join(', ')]) };
}

/** RFC 3261 18.2.2 and RFC 3581 4. `maddr` is ignored, so that no peer can aim our responses at another host. */
export function returnPath(request: SipRequest, source: Flow): ReturnPath {
  const { host, port = defaultPort(source.transport), parameters } = topViaOf(request);
  const sentBy: Flow = { transport: source.transport, address: source.address, port };
  if (source.transport === 'tls') return { flow: source, fallback: { ...sentBy, serverName: host } };
  if (isReliable(source)) return { flow: source, fallback: sentBy };
  return { flow: parameters.rport === undefined ? sentBy : source };
}
