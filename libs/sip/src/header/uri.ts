import { formatHostPort, parseHostPort, type HostPort } from './host-port';
import { formatParameters, parseParameters, type SipParameters } from './parameters';

/** RFC 3261 19.1. Scheme and host are in lower case; percent escapes stay as written. */
export interface SipUri extends HostPort {
  readonly scheme: 'sip' | 'sips';
  readonly user?: string;
  readonly password?: string;
  readonly parameters: SipParameters;
  /** What follows the `?`. */
  readonly headers?: string;
}

/** RFC 3966. The number is not checked for digits, since some systems name groups this way. */
export interface TelUri {
  readonly scheme: 'tel';
  readonly number: string;
  readonly parameters: SipParameters;
}

export type Uri = SipUri | TelUri;

const URI = /^(sips?|tel):([^\s<>"\0]+)$/i;

export function parseUri(text: string): Uri | undefined {
  const [, written, rest] = URI.exec(text.trim()) ?? [];
  if (written === undefined || rest === undefined) return undefined;
  const scheme = written.toLowerCase() as Uri['scheme'];
  return scheme === 'tel' ? parseTelUri(rest) : parseSipUri(scheme, rest);
}

export function formatUri(uri: Uri): string {
  const parameters = formatParameters(uri.parameters);
  if (uri.scheme === 'tel') return `tel:${uri.number}${parameters}`;
  const password = uri.password === undefined ? '' : `:${uri.password}`;
  const user = uri.user === undefined ? '' : `${uri.user}${password}@`;
  const headers = uri.headers === undefined ? '' : `?${uri.headers}`;
  return `${uri.scheme}:${user}${formatHostPort(uri)}${parameters}${headers}`;
}

function parseTelUri(text: string): TelUri | undefined {
  const [number, parameters = ''] = cut(text, ';');
  return number === '' ? undefined : { scheme: 'tel', number, parameters: parseParameters(parameters) };
}

function parseSipUri(scheme: SipUri['scheme'], text: string): SipUri | undefined {
  // The user part may hold `;` and `?`, so it is cut off first.
  const at = text.indexOf('@');
  const [user, password] = at < 0 ? [] : cut(text.slice(0, at), ':');
  const [beforeHeaders, headers] = cut(text.slice(at + 1), '?');
  const [hostText, parameters = ''] = cut(beforeHeaders, ';');
  const hostPort = parseHostPort(hostText);
  if (hostPort === undefined || user === '') return undefined;
  return {
    scheme,
    ...(user !== undefined && { user }),
    ...(password !== undefined && { password }),
    ...hostPort,
    parameters: parseParameters(parameters),
    ...(headers !== undefined && { headers }),
  };
}

function cut(text: string, delimiter: string): [before: string, after?: string] {
  const index = text.indexOf(delimiter);
  return index < 0 ? [text] : [text.slice(0, index), text.slice(index + 1)];
}
