import { readMcpttInfo, writeLocationReport, writeMcpttInfo } from '@wilco/mcptt';
import { header, withBody } from '@wilco/sip';
import { describe, expect, test } from 'vitest';
import {
  accept,
  client,
  edge,
  Leg,
  methodsIn,
  request,
  responseTo,
  sdp,
  user,
} from '../../../test/leg-rehearsal';
import { Bodies } from '../bodies';
import { sessionNamedBy } from '../edge';
import { offerCall, readInvite } from './incoming-call';
import { invitationAnswered } from './outgoing-call';

const position = { latitude: 7, longitude: 9 };
const location = { body: writeLocationReport(position, 'Emergency'), position };
const SDP = { contentType: 'application/sdp', body: sdp() };
const infoPart = (body) => ({ contentType: 'application/vnd.3gpp.mcptt-info+xml', body });
const LOCATION_TYPE = 'application/vnd.3gpp.mcptt-location-info+xml';
const replyIn = ({ effects }) => effects[0].reply;

describe("a caller's INVITE", () => {
  function offered(body, contentType = LOCATION_TYPE) {
    const parts = [SDP, infoPart(writeMcpttInfo({ emergency: true })), { contentType, body }];
    const invite = withBody(request('INVITE', 1, ['Resource-Priority: mcpttp.15, mcpttq.15']), parts);
    const call = { ...readInvite(edge, invite, new Bodies(invite)), rejoins: 'call' };
    const caller = { user, clientId: 'radio', origin: client };
    return new Leg().apply((step) => offerCall(step, edge, { request: invite }, call, caller)).letters[0];
  }

  test.each([LOCATION_TYPE, 'application/vnd.3gpp.location-info+xml'])(
    'passes on %s, priority and session',
    (type) => {
      expect(offered(location.body, type)).toMatchObject({
        location,
        resourcePriority: ['mcpttp.15', 'mcpttq.15'],
        rejoins: 'call',
      });
    },
  );

  test.each([
    ['malformed', '<location-info><Report>'],
    ['not UTF-8', Buffer.of(0x3c, 0xff, 0xfe, 0x3e)],
    ['oversized', `<location-info><Report>${'<x/>'.repeat(20_000)}</Report></location-info>`],
  ])('is an emergency all the same when its location is %s', (_, body) => {
    const invite = offered(body);
    expect([invite.info.emergency, invite.location]).toEqual([true, undefined]);
  });

  test.each([
    ['unconfirmed', 'Unconfirmed'],
    ['confirmed', 'Confirmed'],
    [undefined, undefined],
  ])('is answered with P-Answer-State for %s, and with Recv-Info', (answerState, value) => {
    const reply = replyIn(Leg.offered().receive({ ...accept(), answerState }));
    expect([header(reply, 'P-Answer-State'), header(reply, 'Recv-Info')]).toEqual([
      value,
      'g.3gpp.mcptt-info',
    ]);
  });

  test("is refused with the refusal's info as the body", () => {
    const info = { emergency: false, alert: false };
    const { status, parts } = replyIn(
      Leg.offered().receive({ type: 'reject', leg: 'leg', refusal: { status: 403, info } }),
    );
    expect([status, parts.map(({ body }) => readMcpttInfo(body))]).toEqual([403, [info]]);
  });

  test.each([
    ['sip:session-ab12@127.0.0.1:5060', 'ab12'],
    ['sips:session-ab12@other-edge.example:5061;transport=tcp', 'ab12'],
    ['sip:session-@127.0.0.1', undefined],
    ['sip:wilco@127.0.0.1', undefined],
    ['tel:+15550100', undefined],
  ])('to %s rejoins %s', (uri, session) => expect(sessionNamedBy(uri)).toBe(session));
});

describe('the INVITE to a member', () => {
  function invited(changes = {}) {
    const leg = new Leg();
    const replyTo = { kind: 'served-user', id: user };
    const { effects } = leg.receive({ ...accept(), type: 'invite', replyTo, info: {}, client, ...changes });
    return { leg, invite: effects[0].request };
  }

  test('has Resource-Priority and a location only when they are given', () => {
    const { invite } = invited({ resourcePriority: ['mcpttp.15'], location });
    expect([header(invite, 'Resource-Priority'), new Bodies(invite).location]).toEqual([
      'mcpttp.15',
      location,
    ]);
    const { invite: plain } = invited({ resourcePriority: [] });
    expect([header(plain, 'Resource-Priority'), new Bodies(plain).parts.length]).toEqual([undefined, 2]);
    expect(header(plain, 'Recv-Info')).toBe('g.3gpp.mcptt-info');
  });

  test.each([
    [writeMcpttInfo({ functionalAlias: 'sip:chief@example.org' }), 'sip:chief@example.org'],
    ['<mcpttinfo', undefined],
  ])('is accepted with the alias in its 200, if that can be read', (body, alias) => {
    const { leg, invite } = invited();
    const response = withBody(responseTo(invite, 200), [SDP, infoPart(body)]);
    const [letter] = leg.apply((step) => invitationAnswered(step, edge, invite, response)).letters;
    expect([letter.type, letter.media.speech.port, letter.functionalAlias]).toEqual(['accept', 4000, alias]);
  });
});

describe("a client's re-INVITE or UPDATE", () => {
  const UPGRADE = { info: { emergency: true, accessToken: 'secret' }, location };
  const PRIORITY = ['Resource-Priority: mcpttp.15'];

  test.each(['INVITE', 'UPDATE'])(
    '%s passes on its info, priority and location, and is answered with warnings',
    (method) => {
      const leg = Leg.incoming();
      const [modify] = leg.offer(method, 2, sdp(), PRIORITY, UPGRADE).letters;
      expect(modify).toMatchObject({
        type: 'modify',
        resourcePriority: ['mcpttp.15'],
        location,
        media: { speech: {} },
      });
      expect([modify.info, JSON.stringify(leg.state).includes('secret')]).toEqual([
        { emergency: true },
        false,
      ]);
      const reply = replyIn(leg.receive({ ...accept(), warnings: ['149 SIP-INFO request pending'] }));
      expect([reply.status, header(reply, 'Warning')]).toEqual([
        200,
        '399 127.0.0.1 "149 SIP-INFO request pending"',
      ]);
    },
  );

  test('with an indicator and no SDP, a re-INVITE gets our offer once it is granted', () => {
    const leg = Leg.incoming();
    const [modify] = leg.offer('INVITE', 2, undefined, PRIORITY, UPGRADE).letters;
    expect([modify.info, modify.media]).toEqual([{ emergency: true }, undefined]);
    expect(replyIn(leg.receive(accept())).parts[0].body).toContain('m=audio 20000');
    expect(leg.ack(2, sdp(4002)).letters).toMatchObject([
      { type: 'modify', media: { speech: { port: 4002 } } },
    ]);
  });

  test('with an indicator and no SDP, an UPDATE gets none', () => {
    const leg = Leg.incoming();
    expect(leg.offer('UPDATE', 2, undefined, [], { info: { emergency: false } }).letters).toHaveLength(1);
    expect(replyIn(leg.receive(accept()))).toMatchObject({ status: 200, parts: [] });
  });

  test('with neither, it only refreshes the session', () => {
    const refreshed = Leg.incoming().offer('UPDATE', 2, undefined, PRIORITY, {
      info: { sessionType: 'chat' },
    });
    expect([refreshed.result.status, refreshed.letters]).toEqual([200, []]);
  });

  test('is refused with the state that stands, and the call goes on', () => {
    const leg = Leg.incoming();
    leg.offer('INVITE', 2, sdp(), [], { info: { emergency: false } });
    const refused = leg.receive({
      type: 'reject',
      leg: 'leg',
      refusal: { status: 403, info: { emergency: true } },
    });
    expect([methodsIn(refused), readMcpttInfo(replyIn(refused).parts[0].body)]).toEqual([
      [403],
      { emergency: true },
    ]);
    expect(leg.state.phase).toBe('connected');
  });
});
