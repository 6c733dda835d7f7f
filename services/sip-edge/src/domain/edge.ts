import type { Origin } from '@wilco/contracts';
import { FOCUS_FEATURE_TAG, MCPTT_ACCEPT_CONTACT, MCPTT_CONTACT_TAGS } from '@wilco/mcptt';
import { formatHostPort, formatNameAddress, nextHop, parseUri } from '@wilco/sip';
import type { Destination, Dialog, Flow, SipHeader } from '@wilco/sip';
import type { SiteSettings } from '@wilco/site';

/** This replica, as rules need to know it. */
export interface Edge {
  readonly replica: string;
  /** The advertised address. */
  readonly host: string;
  readonly port: number;
  /** Absent without a TLS listener. */
  readonly tlsPort?: number | undefined;
  /** The SIP stack withholds reliable provisional responses, so a caller has no early dialog. */
  readonly withholdsReliable?: boolean | undefined;
  readonly settings: SiteSettings;
}

export const ALLOWED_METHODS =
  'INVITE ACK CANCEL BYE PRACK UPDATE OPTIONS REGISTER PUBLISH SUBSCRIBE MESSAGE INFO'.split(' ');
export const ALLOW: SipHeader = ['Allow', ALLOWED_METHODS.join(', ')];
export const EXTENSIONS = ['timer', '100rel'];
export const SUPPORTED: SipHeader = ['Supported', EXTENSIONS.join(', ')];
export const ACCEPT_CONTACT = MCPTT_ACCEPT_CONTACT.map((value): SipHeader => ['Accept-Contact', value]);
export const INFO_PACKAGE = 'g.3gpp.mcptt-info';
export const RECV_INFO: SipHeader = ['Recv-Info', INFO_PACKAGE];

const proxyFor = ({ settings }: Edge, { route }: Origin): string | undefined =>
  route.via === 'core' ? settings.sip.outboundProxy : undefined;

/** A direct client is reached only on its flow, never at an address that it merely names. */
export function destinationOf(edge: Edge, client: Origin, dialog?: Dialog): Destination {
  if (client.route.via === 'core' && dialog?.routeSet.length) return { uri: nextHop(dialog) };
  const proxy = proxyFor(edge, client);
  return proxy === undefined ? { flow: client.route.flow as Flow } : { uri: proxy };
}

/** RFC 3261 8.1.2. */
export function preloadedRoute(edge: Edge, client: Origin): SipHeader[] {
  const proxy = proxyFor(edge, client);
  if (proxy === undefined) return [];
  return [
    [
      'Route',
      formatNameAddress({ uri: parseUri(proxy)?.parameters.lr === undefined ? `${proxy};lr` : proxy }),
    ],
  ];
}

/** RFC 3261 8.1.1.8: a request whose first hop is a SIPS URI must have one as its Contact. */
function ownUri(edge: Edge, client: Origin, user: string): string {
  const { host, port, tlsPort } = edge;
  const { flow, contact } = client.route;
  if (tlsPort !== undefined && /^sips:/i.test(proxyFor(edge, client) ?? contact ?? '')) {
    return `sips:${user}@${formatHostPort({ host, port: tlsPort })}`;
  }
  const hostPort = formatHostPort({ host, port: flow.transport === 'tls' ? (tlsPort ?? port) : port });
  return `sip:${user}@${hostPort}${flow.transport === 'udp' ? '' : `;transport=${flow.transport}`}`;
}

/** Names this replica, so that a core sends the dialog's requests here. */
export function contactHeader(edge: Edge, client: Origin, session?: string): SipHeader {
  const uri = ownUri(edge, client, session === undefined ? 'wilco' : `session-${session}`);
  const focus = session === undefined ? '' : `;${FOCUS_FEATURE_TAG}`;
  return ['Contact', `<${uri}>${MCPTT_CONTACT_TAGS}${focus}`];
}

/** The session that a URI of `contactHeader` names. Its host may be any replica's, even one that is gone. */
export function sessionNamedBy(text: string): string | undefined {
  const uri = parseUri(text);
  return uri?.scheme === 'tel' ? undefined : /^session-(.+)$/.exec(uri?.user ?? '')?.[1];
}

export const assertedIdentity = (uri: string): SipHeader => [
  'P-Asserted-Identity',
  formatNameAddress({ uri }),
];

/** Where a direct client's media may come from, whatever its SDP says. */
export const signallingAddressOf = ({ route }: Origin): string | undefined =>
  route.via === 'flow' ? route.flow.address : undefined;
