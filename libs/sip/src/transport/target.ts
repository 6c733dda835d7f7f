import { parseUri } from '../header/uri';
import { defaultPort } from './address';
import type { TransportName } from './flow';

export interface Target {
  readonly host: string;
  readonly port: number;
  /** Only if the URI names one. */
  readonly transport: TransportName | undefined;
}

/** RFC 3263 4, except that `maddr` is ignored: a request goes to the host that its URI shows. */
export function targetOf(text: string): Target | Error {
  const uri = parseUri(text);
  if (uri === undefined || uri.scheme === 'tel') return new Error('Not a SIP URI');
  const named = uri.parameters.transport?.toLowerCase();
  // RFC 3261 26.2.2: in a SIPS URI, TCP is what TLS runs over.
  const transport = uri.scheme === 'sips' && (named ?? 'tcp') === 'tcp' ? 'tls' : named;
  if (transport !== undefined && transport !== 'udp' && transport !== 'tcp' && transport !== 'tls') {
    return new Error('Unsupported transport');
  }
  if (uri.scheme === 'sips' && transport !== 'tls') return new Error('Unsupported transport');
  return { host: uri.host, port: uri.port ?? defaultPort(transport), transport };
}
