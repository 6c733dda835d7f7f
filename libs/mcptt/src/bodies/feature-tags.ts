import { MCPTT_ICSI } from './constants';

/** TS 24.379 D.2. */
export const MCPTT_FEATURE_TAG = '+g.3gpp.mcptt';
/** TS 24.229 7.9.2. */
export const ICSI_FEATURE_TAG = `+g.3gpp.icsi-ref="${encodeURIComponent(MCPTT_ICSI)}"`;
export const FOCUS_FEATURE_TAG = 'isfocus';

/** To follow the address in a Contact header. */
export const MCPTT_CONTACT_TAGS = `;${MCPTT_FEATURE_TAG};${ICSI_FEATURE_TAG}`;

/** The two values of Accept-Contact (TS 24.379 6.3.3.1.2). */
export const MCPTT_ACCEPT_CONTACT: readonly string[] = [MCPTT_FEATURE_TAG, ICSI_FEATURE_TAG].map(
  (tag) => `*;${tag};require;explicit`,
);

export interface FeatureTags {
  mcptt: boolean;
  icsi: boolean;
  isfocus: boolean;
}

/**
 * A display name or an address, matched only to be passed over, or a parameter.
 * `+` alone opens a parameter too, for clients that forget the semicolon.
 */
const PIECE = /"(?:[^"\\]|\\.)*"?|<[^>]*>?|(?:;\s*\+?|\+)([\w.-]+)(?:\s*=\s*(?:"([^"]*)"?|([^;,\s]*)))?/g;

const percentDecode = (text: string): string =>
  text.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

/** Which tags any of these Contact or Accept-Contact values carries (RFC 3840 9). */
export function featureTagsIn(values: readonly string[]): FeatureTags {
  const parameters = values
    .flatMap((value) => [...value.matchAll(PIECE)])
    .map(([, name = '', quoted, bare]) => ({
      name: name.toLowerCase(),
      values: percentDecode(quoted ?? bare ?? 'true')
        .toLowerCase()
        .split(',')
        .map((item) => item.trim()),
    }));
  const has = (tag: string, value: string): boolean =>
    parameters.some(({ name, values }) => name === tag && values.includes(value));
  return {
    mcptt: has('g.3gpp.mcptt', 'true'),
    icsi: has('g.3gpp.icsi-ref', MCPTT_ICSI),
    isfocus: has('isfocus', 'true'),
  };
}
