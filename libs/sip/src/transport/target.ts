import { parseUri } from '../header/uri';
import { DEFAULT_PORT } from './address';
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
  const transport = uri.scheme === 'sips' ? 'tls' : uri.parameters.transport?.toLowerCase();
  if (transport !== undefined && transport !== 'udp' && transport !== 'tcp') {
    return new Error('Unsupported transport');
  }
  return { host: uri.host, port: uri.port ?? DEFAULT_PORT, transport };
}
