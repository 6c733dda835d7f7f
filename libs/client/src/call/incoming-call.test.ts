import { toGroupId, toMcpttId } from '@wilco/mcptt';
import { ackInDialog, createRequest, createUacDialog, type OutgoingPart, type SipHeaders } from '@wilco/sip';
import { describe, expect, it } from 'vitest';
import { mediaOf, ScriptedMedia, ScriptedServer } from '../../test/scripted-server';
import { infoPart, sdpPart, warningCodesOf, type ClientOptions } from '..';

const info = { callingUserId: toMcpttId('bob@example.org'), callingGroupId: toGroupId('fire@example.org') };
const FORMATS = [
  { payloadType: 100, octetAlign: false },
  { payloadType: 101, octetAlign: true },
];

async function loggedOn(options: Partial<ClientOptions> = {}) {
  const server = await ScriptedServer.start();
  const client = await server.client(options);
  const flow = await server.logOn(client);
  const media = await ScriptedMedia.open();
  const inviteWith = (headers: SipHeaders = [], sdp: OutgoingPart = media.sdp({ priority: 3 }, FORMATS)) =>
    createRequest('INVITE', 'sip:alice@example.org', {
      from: 'sip:terminating@example.org',
      headers: [['Contact', '<sip:session-1@127.0.0.1:9>;isfocus'], ...headers],
      parts: [sdp, infoPart(info)],
    });
  return { server, client, flow, media, inviteWith };
}

describe('an incoming call', () => {
  it('is answered at once in the preferred format, and opens its ports on the ACK', async () => {
    const { server, client, flow, media, inviteWith } = await loggedOn({ octetAlign: true });
    const invite = inviteWith();
    const response = (await server.send(invite, flow)).at(-1)!;
    server.stack.ack(ackInDialog(createUacDialog(invite, response), 1), { flow });
    const call = await (await client.nextCall()).answered;
    await media.opened();

    expect([call.caller, call.group]).toEqual([info.callingUserId, info.callingGroupId]);
    expect(mediaOf(response)).toMatchObject({
      speech: { formats: [FORMATS[1]], port: media.peer.voice?.port },
      floor: { priority: 3, port: media.peer.floor?.port },
    });
  });

  it.each([
    ['the server asks for a manual answer', {}, [['Answer-Mode', 'Manual']]],
    ['the setting is manual', { answerMode: 'manual' }, []],
    ['automatic answers are off', { autoAnswer: false }, [['Answer-Mode', 'Auto']]],
  ] as const)('rings when %s, and is declined with 480/110', async (_, options, headers) => {
    const { server, client, flow, inviteWith } = await loggedOn(options);
    const responses = server.send(inviteWith(headers), flow);
    (await client.nextCall()).decline();
    const [ringing, declined] = (await responses).slice(-2);
    expect([ringing?.status, declined?.status, warningCodesOf(declined!)]).toEqual([180, 480, [110]]);
  });

  it.each([
    [{ queueing: true }, true, true],
    [{ queueing: true, priority: 3 }, undefined, false],
    [{ queueing: true }, undefined, false],
    [{}, true, false],
  ])(
    'with an offer of %j and queueing set to %s, answers with queueing: %s',
    async (offered, queueing, agreed) => {
      const { server, flow, media, inviteWith } = await loggedOn({ queueing });
      const { floor } = mediaOf((await server.send(inviteWith([], media.sdp(offered)), flow)).at(-1));
      expect([floor.queueing ?? false, floor.priority]).toEqual([agreed, offered.priority]);
    },
  );

  it('ends with 487 when it is cancelled', async () => {
    const { server, client, flow, inviteWith } = await loggedOn({ autoAnswer: false });
    const status = new Promise((resolve) =>
      server.stack.request(inviteWith(), { flow }, ({ status }) => status >= 200 && resolve(status)).cancel(),
    );
    expect(await (await client.nextCall()).ended).toEqual({ reason: 'cancelled' });
    expect(await status).toBe(487);
  });

  it.each([
    [400, [], sdpPart('nonsense')],
    [488, [], sdpPart('v=0\r\nc=IN IP4 127.0.0.1\r\nm=audio 9 RTP/AVP 0')],
    [420, [['Require', '100rel']], undefined],
  ] as const)(
    'gets %i, and is not offered to the user, when it cannot be taken',
    async (status, headers, sdp) => {
      const { server, client, flow, inviteWith } = await loggedOn();
      expect((await server.send(inviteWith(headers, sdp), flow)).at(-1)?.status).toBe(status);
      expect(client.callInbox.waiting).toEqual([]);
    },
  );
});
