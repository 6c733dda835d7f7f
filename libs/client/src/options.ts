import { randomUUID } from 'node:crypto';
import {
  DEFAULT_SERVICE_CONFIGURATION,
  normaliseUri,
  toClientId,
  toGroupId,
  toMcpttId,
  type ClientId,
  type GroupId,
  type McpttId,
  type ServiceConfiguration,
  type SpeechFormat,
} from '@wilco/mcptt';
import type { ObservedMessage, SipRequest, SipTimers, TransportName } from '@wilco/sip';
import { decodeJwt } from 'jose';

export interface ClientOptions {
  /** Every request goes here, from one socket or connection. */
  readonly server: { readonly host: string; readonly port: number };
  /** By default `udp`. */
  readonly transport?: TransportName;
  /** For `tls`: the authorities, in PEM, that the server's certificate must chain to; by default the public ones. */
  readonly ca?: string;
  /** A bare name, such as `fire`, stands for `sip:fire@DOMAIN` wherever the client takes a URI. */
  readonly domain: string;
  readonly publicIdentity: string;
  readonly token: string;
  /** By default the token's `mcptt_id`, or else the public identity. */
  readonly mcpttId?: string;
  /** By default a new UUID URN. */
  readonly clientId?: string;
  /** The participating function's public service identity; by default `sip:participating@DOMAIN`. */
  readonly serviceIdentity?: string;
  /** The setting to publish; by default `automatic`. */
  readonly answerMode?: 'automatic' | 'manual';
  /** Answer every call, or none. By default Answer-Mode decides, and without it `answerMode`. */
  readonly autoAnswer?: boolean;
  /** By default the address that the route to the server leaves from. */
  readonly localAddress?: string;
  /** Of the speech format that is offered; by default 97. */
  readonly payloadType?: number;
  /** Offered, and preferred in an answer; by default false. */
  readonly octetAlign?: boolean;
  /** Negotiate `mc_queueing`: a request for a floor that is taken then waits, and is not denied. By default false. */
  readonly queueing?: boolean;
  /** Keep the floor and go on talking after a Floor Revoke, as a faulty client would. */
  readonly ignoreRevoke?: boolean;
  /** By default those of a site without a service configuration. */
  readonly resourcePriority?: ServiceConfiguration['resourcePriority'];
  /** By default 600. */
  readonly registrationSeconds?: number;
  /** The session interval to ask for (RFC 4028); by default 1800. */
  readonly sessionSeconds?: number;
  /** How long to wait for an event; by default 10,000. */
  readonly timeoutMs?: number;
  readonly sipTimers?: Partial<SipTimers>;
  /** Sees every SIP message on the wire, access tokens included. */
  readonly onMessage?: (observed: ObservedMessage) => void;
}

export interface Tamperable {
  /** Alters each request of this operation just before it is sent. Refreshes are not altered. */
  readonly tamper?: (request: SipRequest) => SipRequest;
}

/** The options with their defaults filled in and their identities normalised. */
export interface Settings extends ClientOptions {
  readonly transport: TransportName;
  readonly mcpttId: McpttId;
  readonly clientId: ClientId;
  readonly serviceIdentity: string;
  readonly answerMode: 'automatic' | 'manual';
  readonly speechFormat: SpeechFormat;
  readonly resourcePriority: ServiceConfiguration['resourcePriority'];
  readonly registrationSeconds: number;
  readonly sessionSeconds: number;
  readonly timeoutMs: number;
}

export const uriOf = (name: string, domain: string): string =>
  normaliseUri(/[:@]/.test(name) ? name : `sip:${name}@${domain}`);

export const userOf = (name: string, domain: string): McpttId => toMcpttId(uriOf(name, domain));

export const aliasOf = (name: string | undefined, domain: string): string | undefined =>
  name === undefined ? undefined : uriOf(name, domain);

export const groupOf = (name: string, domain: string): GroupId => toGroupId(uriOf(name, domain));

/** Judging the token is the server's business, so one that cannot be read is still presented. */
function userOfToken(token: string): McpttId | undefined {
  try {
    const { mcptt_id: id } = decodeJwt(token);
    return typeof id === 'string' ? toMcpttId(id) : undefined;
  } catch {
    return undefined;
  }
}

export function settingsOf(options: ClientOptions): Settings {
  const { domain, mcpttId, token } = options;
  const publicIdentity = uriOf(options.publicIdentity, domain);
  return {
    ...options,
    publicIdentity,
    transport: options.transport ?? 'udp',
    mcpttId: toMcpttId(uriOf(mcpttId ?? userOfToken(token) ?? publicIdentity, domain)),
    clientId: toClientId(options.clientId ?? `urn:uuid:${randomUUID()}`),
    serviceIdentity: uriOf(options.serviceIdentity ?? 'participating', domain),
    answerMode: options.answerMode ?? 'automatic',
    speechFormat: { payloadType: options.payloadType ?? 97, octetAlign: options.octetAlign ?? false },
    resourcePriority: options.resourcePriority ?? DEFAULT_SERVICE_CONFIGURATION.resourcePriority,
    registrationSeconds: options.registrationSeconds ?? 600,
    sessionSeconds: options.sessionSeconds ?? 1800,
    timeoutMs: options.timeoutMs ?? 10_000,
  };
}
