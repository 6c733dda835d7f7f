import { readSdp } from '@wilco/mcptt';
import { header, parseMessage } from '@wilco/sip';
import { expect } from 'vitest';
import { Rehearsal } from '../../../libs/platform/test/rehearsal';
import { text } from '../../../libs/sip/test/sip-text';
import { Bodies } from '../src/domain/bodies';
import { receiveAck, receiveOffer } from '../src/domain/leg/in-dialog';
import { offerCall, readInvite } from '../src/domain/leg/incoming-call';
import { receive, wake } from '../src/domain/leg/leg-events';
import { invitationAnswered } from '../src/domain/leg/outgoing-call';
import { requestAnswered, sendWaiting } from '../src/domain/leg/own-requests';

export const edge = {
  replica: 'edge-1',
  host: '127.0.0.1',
  port: 5060,
  settings: {
    psi: { controlling: 'sip:controlling@example.org', terminating: 'sip:terminating@example.org' },
    sip: { sessionExpiresSeconds: 1800, minSessionExpiresSeconds: 90 },
    calls: { ringSeconds: 30 },
  },
};
export const user = 'sip:ann@example.org';
const flow = { transport: 'udp', address: '127.0.0.1', port: 5070 };
export const client = { publicIdentity: user, route: { via: 'flow', edge: 'edge-1', flow } };

export const sdp = (port = 4000) =>
  `v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio ${port} RTP/AVP 99\r\na=rtpmap:99 AMR-WB/16000\r\n`;
export const accept = (port = 20000) => ({
  type: 'accept',
  leg: 'leg',
  session: 'call',
  media: readSdp(sdp(port)),
});

function message(firstLine, cseq, lines = [], body = '') {
  const head = [firstLine, 'Via: SIP/2.0/UDP 127.0.0.1:5070;branch=z9hG4bK1', 'Max-Forwards: 70'];
  const dialog = [`From: <${user}>;tag=a`, `To: <${user}>;tag=b`, 'Call-ID: call', `CSeq: ${cseq}`];
  const isSdp = body && !lines.some((line) => line.startsWith('Content-Type'));
  const rest = ['Contact: <sip:ann@127.0.0.1:5070>', ...(isSdp ? ['Content-Type: application/sdp'] : [])];
  return parseMessage(Buffer.from(text([...head, ...dialog, ...rest, ...lines], body)));
}
export const request = (method, cseq, lines?, body?) =>
  message(`${method} sip:wilco@127.0.0.1 SIP/2.0`, `${cseq} ${method}`, lines, body);
export const responseTo = (sent, status, lines?, body?) =>
  message(`SIP/2.0 ${status} Whatever`, header(sent, 'CSeq'), lines, body);

export const methodsIn = ({ effects }) =>
  effects.map(({ request, reply }) => request?.method ?? reply?.status);
export const typesIn = ({ letters }) => letters.map(({ type }) => type);

export class Leg extends Rehearsal {
  constructor() {
    super('leg', {
      receive: (step, event) => receive(step, edge, event),
      onTimer: (step, timer) => wake(step, edge, timer),
    });
  }

  /** The client has called, and has not been answered. */
  static offered(lines = []) {
    const [leg, invite] = [new Leg(), request('INVITE', 1, lines, sdp())];
    const call = readInvite(edge, invite, new Bodies(invite));
    leg.apply((step) =>
      offerCall(step, edge, { request: invite }, call, { user, clientId: 'radio', origin: client }),
    );
    return leg;
  }

  static incoming(lines = []) {
    const leg = Leg.offered(lines);
    leg.receive(accept());
    leg.ack(1);
    return leg;
  }

  static inviting() {
    const leg = new Leg();
    const replyTo = { kind: 'served-user', id: user };
    const [{ request: invite }] = leg.receive({
      ...accept(),
      type: 'invite',
      replyTo,
      info: {},
      client,
    }).effects;
    return { leg, invite };
  }

  static outgoing(lines = []) {
    const { leg, invite } = Leg.inviting();
    leg.apply((step) => invitationAnswered(step, edge, invite, responseTo(invite, 200, lines, sdp())));
    return leg;
  }

  /** A request of the client's in the dialog. */
  inDialog = (rule) =>
    this.apply((step) => {
      const result = rule(step);
      sendWaiting(step, edge);
      return result;
    });

  ack = (cseq, body?) =>
    this.inDialog((step) => receiveAck(step, edge, request('ACK', cseq), body && readSdp(body)));

  offer = (method, cseq, body?, lines?, xml?) =>
    this.inDialog((step) =>
      receiveOffer(step, edge, { request: request(method, cseq, lines, body) }, body, xml),
    );

  answer = (sent, status, lines?, body?) =>
    this.apply((step) => requestAnswered(step, edge, responseTo(sent, status, lines, body)));

  /** The request that goes out after exactly this long. */
  sendsAfter(ms) {
    expect(this.advance(ms - 1).effects).toEqual([]);
    const { effects } = this.advance(1);
    expect(effects).toHaveLength(1);
    return effects[0].request;
  }
}
