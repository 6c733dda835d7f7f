import { refusal, type Refusal } from '@wilco/contracts';
import { formatHostPort, formatWarning, type ResponseOptions, type SipHeader } from '@wilco/sip';
import type { Edge } from './edge';
import { mcpttParts } from './mcptt-parts';

/** A response, less what it takes from its request. */
export interface Reply extends ResponseOptions {
  readonly status: number;
}

/** A cause may quote the request, and the response has to fit a datagram. */
const LONGEST_WARNING = 300;

/** TS 24.379 4.4.1. */
export const warningHeaders = ({ host }: Edge, warnings: readonly string[] = []): SipHeader[] =>
  warnings.map((text) => [
    'Warning',
    formatWarning({
      code: 399,
      agent: formatHostPort({ host }),
      text: text.slice(0, LONGEST_WARNING).replace(/\p{Cc}/gu, ' '),
    }),
  ]);

export function refusing(
  edge: Edge,
  { status, warnings, retryAfterSeconds, minExpires, info }: Refusal,
): Reply {
  const headers = warningHeaders(edge, warnings);
  if (retryAfterSeconds !== undefined) headers.push(['Retry-After', String(retryAfterSeconds)]);
  if (minExpires !== undefined) headers.push(['Min-Expires', String(minExpires)]);
  return info ? { status, headers, parts: mcpttParts({ info }) } : { status, headers };
}

export const refusingBecause = (edge: Edge, status: number, cause: string): Reply =>
  refusing(edge, refusal(status, cause));
