import type { HasHeaders } from '../message/message';
import { headerValues } from './access';
import { indexOfDelimiter, quote, unquote } from './grammar';
import { formatParameters, parseParameterised, type SipParameters } from './parameters';

/** One value of From, To, Contact, Route and the like. */
export interface NameAddress {
  readonly displayName?: string;
  readonly uri: string;
  readonly parameters: SipParameters;
}

const URI_TEXT = /^[^\s<>"]+$/;

/** Without angle brackets, the parameters belong to the header and not to the URI (RFC 3261 20.10). */
export function parseNameAddress(text: string): NameAddress | undefined {
  const { value, parameters } = parseParameterised(text);
  const open = indexOfDelimiter(value, '<');
  if (open >= 0 && !value.endsWith('>')) return undefined;
  const uri = open < 0 ? value : value.slice(open + 1, -1).trim();
  if (!URI_TEXT.test(uri)) return undefined;
  return open > 0
    ? { displayName: unquote(value.slice(0, open).trim()), uri, parameters }
    : { uri, parameters };
}

/** Whatever the display name or the URI holds, it cannot leave its quotes or brackets. */
export function formatNameAddress(address: Pick<NameAddress, 'uri'> & Partial<NameAddress>): string {
  const name = address.displayName === undefined ? '' : `${quote(address.displayName)} `;
  const uri = address.uri.replace(/[\s<>"]/g, encodeURIComponent);
  return `${name}<${uri}>${formatParameters(address.parameters)}`;
}

/** Every readable address in the headers with this name. */
export function addressesOf(message: HasHeaders, name: string): NameAddress[] {
  return headerValues(message, name).flatMap((value) => parseNameAddress(value) ?? []);
}
