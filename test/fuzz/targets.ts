import { deepStrictEqual, ok } from 'node:assert';
import * as mcptt from '@wilco/mcptt';
import * as sip from '@wilco/sip';
import { parseDigest } from '../../libs/sip/src/digest';
import { Framer } from '../../libs/sip/src/transport/framer';
import { returnPath, stampVia } from '../../libs/sip/src/transport/return-path';
import { targetOf } from '../../libs/sip/src/transport/target';
import type { Random } from './mutation';
import * as samples from './samples';

export interface Target {
  readonly name: string;
  readonly samples: Buffer[];
  /** Returns whether the input was accepted. Whatever it throws is a finding. */
  readonly run: (bytes: Buffer, random: Random) => boolean;
}

const FLOW = { transport: 'udp', address: '127.0.0.1', port: 5070 } as const;
const ORIGIN = { sessionId: 1, version: 1, address: '127.0.0.1' };

/** Undefined if the reader refuses in its own way. */
function unlessRefused<Value>(read: () => Value, ...ownErrors): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (ownErrors.some((own) => error instanceof own)) return undefined;
    throw error;
  }
}

const bySip = <Value>(read: () => Value) => unlessRefused(read, sip.SipParseError);
const byMcptt = <Value>(read: () => Value) =>
  unlessRefused(read, mcptt.FormatError, mcptt.EncryptedContentError);

/** What the stack does for each request, a malformed one too. */
function answer(request: sip.SipRequest): Buffer {
  returnPath(request, FLOW);
  return sip.serialiseMessage(sip.responseTo(stampVia(request, FLOW), 200));
}

/** What the edge reads of a message that the stack has delivered. */
function readHeaders(message: sip.SipMessage): void {
  for (const name of ['From', 'To', 'Contact', 'Record-Route', 'P-Asserted-Identity']) {
    for (const { uri } of bySip(() => sip.addressesOf(message, name)) ?? []) {
      targetOf(uri);
      byMcptt(() => mcptt.toPublicIdentity(uri));
    }
  }
  mcptt.featureTagsIn(sip.headerLines(message, 'Contact'));
  mcptt.warningCodeOf(sip.parseWarning(sip.header(message, 'Warning') ?? '')?.text ?? '');
  sip.parseExpires(sip.header(message, 'Expires'));
  parseDigest(sip.header(message, 'Authorization') ?? '');
  for (const { body } of bySip(() => sip.bodyParts(message)) ?? [])
    bySip(() => sip.parseEmbeddedMessage(body));
}

function sipMessage(bytes: Buffer): boolean {
  let message: sip.SipMessage;
  try {
    message = sip.parseMessage(bytes);
  } catch (error) {
    if (!(error instanceof sip.SipParseError)) throw error;
    if (error.request) answer(error.request);
    return false;
  }
  readHeaders(message);
  const unlimited = { ...sip.SipLimits, headers: Infinity };
  const written = sip.serialiseMessage(message);
  ok(
    written.equals(sip.serialiseMessage(sip.parseMessage(written, unlimited))),
    'it is not read back as written',
  );
  if (sip.isRequest(message)) {
    ok(sip.toTagOf(sip.parseMessage(answer(message), unlimited)) !== undefined, 'its answer has no To tag');
    bySip(() => sip.createUasDialog(message, 'tag'));
    sip.answerSessionTimer(message, { seconds: 1800, minSeconds: 90 });
  } else sip.sessionTimerOf(message);
  return true;
}

function sipStream(bytes: Buffer, random: Random): boolean {
  const framesOf = (chunks: Buffer[]) => {
    const framer = new Framer({ ...sip.SipLimits, messageBytes: 32_768 });
    return chunks
      .flatMap((chunk) => framer.push(chunk))
      .map(({ type, bytes, error, fatal }) => [type, bytes, error?.cause, fatal]);
  };
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
    chunks.push(bytes.subarray(at, at + 1 + random(1 + random(200))));
  const frames = framesOf([bytes]);
  deepStrictEqual(framesOf(chunks), frames, 'the split changes what is read');
  return frames.every(([type]) => type !== 'malformed');
}

function multipart(body: Buffer): boolean {
  return (
    bySip(() => sip.bodyParts({ headers: [['Content-Type', 'multipart/mixed;boundary=cut']], body })) !==
    undefined
  );
}

function sdp(bytes: Buffer): boolean {
  const media = byMcptt(() => mcptt.readSdp(`${bytes}`));
  if (media) mcptt.writeAnswer(`${bytes}`, media, ORIGIN);
  return media !== undefined;
}

function floor(bytes: Buffer): boolean {
  const messages = byMcptt(() => mcptt.decodeFloorMessages(bytes)) ?? [];
  // A reply echoes the Track Info of its request.
  for (const { trackInfo } of messages)
    mcptt.encodeFloorMessage({ type: 'deny', cause: 1, ssrc: 1, trackInfo });
  return messages.length > 0;
}

function rtp(bytes: Buffer, random: Random): boolean {
  mcptt.isRtcp(bytes);
  const header = mcptt.inspectRtp(bytes, random(4) === 0);
  if (header)
    ok(
      header.payloadStart <= header.payloadEnd && header.payloadEnd <= bytes.length,
      'the payload is outside',
    );
  return header !== undefined;
}

function amrWb(bytes: Buffer, random: Random): boolean {
  const from = { octetAlign: random(2) === 0 };
  const to = { octetAlign: !from.octetAlign };
  const payload = byMcptt(() => mcptt.unpackAmrWb(bytes, from));
  if (payload)
    deepStrictEqual(
      mcptt.unpackAmrWb(mcptt.repackAmrWb(bytes, from, to), to),
      payload,
      'repacking changes it',
    );
  return payload !== undefined;
}

const xml = (read: (text: string) => unknown) => (bytes: Buffer) =>
  byMcptt(() => read(mcptt.decodeText(bytes))) !== undefined;

export const TARGETS: Target[] = [
  { name: 'SIP message', samples: samples.SIP, run: sipMessage },
  { name: 'SIP stream', samples: samples.STREAMS, run: sipStream },
  { name: 'multipart', samples: samples.MULTIPART, run: multipart },
  { name: 'SDP', samples: samples.SDP, run: sdp },
  { name: 'mcptt-info', samples: samples.XML.info, run: xml(mcptt.readMcpttInfo) },
  { name: 'poc-settings', samples: samples.XML.settings, run: xml(mcptt.readPocSettings) },
  { name: 'PIDF', samples: samples.XML.pidf, run: xml(mcptt.readAffiliationPidf) },
  { name: 'aliases', samples: samples.XML.aliases, run: xml(mcptt.readAliasPidf) },
  { name: 'roster', samples: samples.XML.roster, run: xml(mcptt.readConferenceInfo) },
  { name: 'filter', samples: samples.XML.filter, run: xml(mcptt.readClientFilter) },
  { name: 'location', samples: samples.XML.location, run: xml(mcptt.readLocation) },
  { name: 'command', samples: samples.XML.command, run: xml(mcptt.readAffiliationCommand) },
  { name: 'floor', samples: samples.FLOOR, run: floor },
  { name: 'RTP', samples: samples.RTP, run: rtp },
  { name: 'AMR-WB', samples: samples.AMR_WB, run: amrWb },
];
