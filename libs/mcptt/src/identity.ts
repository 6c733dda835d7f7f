import { z } from 'zod';
import { FormatError } from './format-error';

export const mcpttIdSchema = z.string().min(1).brand<'McpttId'>();
export const groupIdSchema = z.string().min(1).brand<'GroupId'>();
export const clientIdSchema = z.string().min(1).brand<'ClientId'>();
export const publicIdentitySchema = z.string().min(1).brand<'PublicIdentity'>();

export type McpttId = z.infer<typeof mcpttIdSchema>;
export type GroupId = z.infer<typeof groupIdSchema>;
export type ClientId = z.infer<typeof clientIdSchema>;
/** A SIP address of record (IMPU). */
export type PublicIdentity = z.infer<typeof publicIdentitySchema>;

/** The Granted Party field of a floor message holds no more (TS 24.380 8.2.3.6). */
const MAX_IDENTITY_BYTES = 255;
const FORBIDDEN = /[\s\p{Cc}\p{Cs}<>"\ufffe\uffff]/u;
const BROKEN_ESCAPE = /%(?![0-9a-f]{2})/i;
const SIP_URI = /^(?:([^@]+)@)?(\[[0-9a-f:.]+\]|[^:;?@[\]]+)(:\d{1,5})?(;[^?@]*)?(?:\?.*)?$/i;
/** RFC 3261 19.1.4: the parameters that make two otherwise equal URIs differ. */
const SIGNIFICANT_PARAMETER = /^(user|ttl|method|maddr)=/;

/** One spelling for each character: unreserved ones bare, all that are not ASCII escaped. */
function normaliseEscapes(text: string): string {
  return text
    .replace(/%[0-9a-f]{2}/gi, (escape) => {
      const character = String.fromCharCode(parseInt(escape.slice(1), 16));
      return /[\w.!~*'()-]/.test(character) ? character : escape.toUpperCase();
    })
    .replace(/[^ -~]+/g, (characters) =>
      Buffer.from(characters).toString('hex').toUpperCase().replace(/../g, '%$&'),
    );
}

function normaliseSip(rest: string): string | undefined {
  const match = SIP_URI.exec(rest);
  if (!match) return undefined;
  const [, user, host = '', port = '', parameters = ''] = match;
  const significant = parameters
    .toLowerCase()
    .split(';')
    .filter((parameter) => SIGNIFICANT_PARAMETER.test(parameter))
    .sort();
  const address = `${user === undefined ? '' : `${normaliseEscapes(user)}@`}${host.toLowerCase()}${port}`;
  return [address, ...significant].join(';');
}

/** RFC 3966 4: case, visual separators and the order of parameters do not count. */
function normaliseTel(rest: string): string | undefined {
  const withoutSeparators = (digits: string): string => digits.replace(/[-.()]/g, '');
  const [number = '', ...parameters] = rest.toLowerCase().split(';');
  const digits = /^\+?[\da-f*#.()-]+$/.test(number) ? withoutSeparators(number) : number;
  const normalised = parameters.map((parameter) =>
    parameter.replace(/(?<=^ext=).*|(?<=^phone-context=)\+.*/, withoutSeparators),
  );
  return digits === '' ? undefined : [digits, ...normalised.sort()].join(';');
}

/** The spelling under which equal URIs are equal strings. `user@host` is taken as a SIP URI. */
export function normaliseUri(text: string): string {
  const trimmed = text.trim();
  const [, scheme = 'sip', rest = trimmed.includes('@') ? trimmed : ''] =
    /^([a-z][a-z0-9+.-]*):(.+)$/i.exec(trimmed) ?? [];
  const kind = scheme.toLowerCase();
  const normalised =
    kind === 'sip' || kind === 'sips' ? normaliseSip(rest) : kind === 'tel' ? normaliseTel(rest) : rest;
  if (!normalised || FORBIDDEN.test(trimmed) || BROKEN_ESCAPE.test(trimmed)) {
    throw new FormatError(`${JSON.stringify(trimmed.slice(0, 80))} is not a URI`);
  }
  const uri = `${kind}:${normalised}`;
  if (Buffer.byteLength(uri) > MAX_IDENTITY_BYTES) {
    throw new FormatError(`an identity is longer than ${MAX_IDENTITY_BYTES} bytes`);
  }
  return uri;
}

export const toMcpttId = (text: string): McpttId => normaliseUri(text) as McpttId;
export const toGroupId = (text: string): GroupId => normaliseUri(text) as GroupId;

/** RFC 3261 10.3 step 5: an address of record has no URI parameters. */
export const toPublicIdentity = (text: string): PublicIdentity =>
  normaliseUri(text).replace(/^(sips?:(?:[^@]*@)?[^;]*);.*/, '$1') as PublicIdentity;

/** Kept as written: clients compare the ID that they get back letter by letter. */
export function toClientId(text: string): ClientId {
  const id = text.trim();
  if (id === '' || FORBIDDEN.test(id) || Buffer.byteLength(id) > MAX_IDENTITY_BYTES) {
    throw new FormatError(`${JSON.stringify(id.slice(0, 80))} is not a client ID`);
  }
  return id as ClientId;
}

/** The host of a normalised SIP URI. Other schemes have none. */
export const domainOf = (uri: string): string | undefined =>
  /^sips?:(?:[^@]*@)?(\[[^\]]*\]|[^:;]*)/.exec(uri)?.[1];
