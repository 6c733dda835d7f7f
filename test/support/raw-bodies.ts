// MCPTT bodies as plain text, written from the standard and not by Wilco's builders.
import type { Message, Part } from './sip-message';

const wrapperFor = (name: string) =>
  /-ind$/.test(name) ? 'mcpttBoolean' : /token|client-id/.test(name) ? 'mcpttString' : 'mcpttURI';

/** TS 24.379 F.1, from element names and their values. */
export function infoPart(elements: Record<string, string | boolean | undefined>): Part {
  const lines = Object.entries(elements)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) =>
      ['session-type', 'broadcast-ind', 'mc-org'].includes(name)
        ? `<${name}>${value}</${name}>`
        : `<${name} type="Normal"><${wrapperFor(name)}>${value}</${wrapperFor(name)}></${name}>`,
    );
  return [
    'application/vnd.3gpp.mcptt-info+xml',
    `<?xml version="1.0" encoding="UTF-8"?>
<mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>${lines.join('\n')}</mcptt-Params></mcpttinfo>`,
  ];
}

/** 7.4.1. */
export const settingsPart = (clientId: string, answerMode = 'automatic'): Part => [
  'application/poc-settings+xml',
  `<poc-settings xmlns="urn:oma:params:xml:ns:poc:poc-settings">
<entity id="${clientId}"><am-settings><answer-mode>${answerMode}</answer-mode></am-settings></entity>
</poc-settings>`,
];

/** 9.3.1.2. */
export const pidfPart = (entity: string, clientId: string, groups: string[], pId?: string): Part => [
  'application/pidf+xml',
  `<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0" entity="${entity}">
<tuple id="${clientId}"><status>${groups.map((group) => `<m:affiliation group="${group}"/>`).join('')}</status></tuple>
${pId === undefined ? '' : `<m:p-id>${pId}</m:p-id>`}</presence>`,
];

/** 9.3.2.2. */
export const filterPart = (clientId: string): Part => [
  'application/simple-filter+xml',
  `<filter-set xmlns="urn:ietf:params:xml:ns:simple-filter">
<ns-bindings><ns-binding prefix="pidf" urn="urn:ietf:params:xml:ns:pidf"/></ns-bindings>
<filter id="1"><what><include>//pidf:presence/pidf:tuple[@id="${clientId}"]</include></what></filter>
</filter-set>`,
];

export interface SdpOptions {
  address: string;
  speechPort: number;
  floorPort: number;
  codec?: string;
  direction?: string;
}

export const sdpPart = ({ address, speechPort, floorPort, codec, direction }: SdpOptions): Part => [
  'application/sdp',
  [
    ...['v=0', `o=- 1 1 IN IP4 ${address}`, 's=-', `c=IN IP4 ${address}`, 't=0 0'],
    ...[`m=audio ${speechPort} RTP/AVP 99`, 'i=speech', `a=rtpmap:99 ${codec ?? 'AMR-WB/16000'}`],
    ...['a=fmtp:99 octet-align=1', `a=${direction ?? 'sendrecv'}`],
    ...[`m=application ${floorPort} udp MCPTT`, 'a=fmtp:MCPTT mc_priority=1', ''],
  ].join('\r\n'),
];

const attribute = (tag: string, name: string) => new RegExp(` ${name}="([^"]*)"`).exec(tag)?.[1];

/** A presence NOTIFY as client ID, then group, then status. */
export function affiliationsIn({ body }: Message): Record<string, Record<string, string>> {
  const groupsIn = (tuple: string) =>
    (tuple.match(/<\w+:affiliation [^>]*>/g) ?? []).map((tag) => [
      attribute(tag, 'group'),
      attribute(tag, 'status'),
    ]);
  const tuples = body.match(/<tuple .*?<\/tuple>/gs) ?? [];
  return Object.fromEntries(
    tuples.map((tuple) => [attribute(tuple, 'id'), Object.fromEntries(groupsIn(tuple))]),
  );
}

/** A poc-settings NOTIFY as client ID, then answer mode. */
export const answerModesIn = ({ body }: Message): Record<string, string> =>
  Object.fromEntries(
    (body.match(/<entity .*?<\/entity>/gs) ?? []).map((entity) => [
      attribute(entity, 'id'),
      /<answer-mode>(\w+)/.exec(entity)?.[1],
    ]),
  );
