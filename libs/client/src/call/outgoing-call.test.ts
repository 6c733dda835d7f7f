import { once } from 'node:events';
import { buildRtp, featureTagsIn, inspectRtp, packAmrWb, REVOKE_CAUSE, unpackAmrWb } from '@wilco/mcptt';
import {
  ackInDialog,
  createUasDialog,
  cseqOf,
  header,
  headerValues,
  requestInDialog,
  responseTag,
  responseTo,
  type SipHeaders,
} from '@wilco/sip';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { mediaOf, ScriptedMedia, ScriptedServer } from '../../test/scripted-server';
import { infoOf, type CallOptions } from '..';

const frames = (count: number) =>
  Array.from({ length: count }, (_, index) => ({ frameType: 9, good: true, data: Buffer.alloc(5, index) }));
// Nothing listens there: requests in the dialog must take the client's flow instead.
const CONTACT = ['Contact', '<sip:session-1@127.0.0.1:9>;isfocus'] as const;

async function calling(options: CallOptions = {}) {
  const server = await ScriptedServer.start();
  const client = await server.client();
  const media = await ScriptedMedia.open();
  const call = client.call('fire', options);
  const invite = await server.next('INVITE');
  const accept = (floor = {}, headers: SipHeaders = []) =>
    invite.respond(
      responseTo(invite.request, 200, { headers: [CONTACT, ...headers], parts: [media.sdp(floor)] }),
    );
  const dialog = createUasDialog(invite.request, responseTag(invite.request))!;
  return { server, client, media, call, invite, accept, dialog };
}

async function inCall(floor = {}, headers: SipHeaders = []) {
  const scene = await calling();
  scene.accept(floor, headers);
  await scene.call.answered;
  await scene.media.opened();
  return scene;
}

describe('placing a call', () => {
  it('sends the feature tags, the group, the client ID and the floor parameters', async () => {
    const { client, invite } = await calling({ implicitRequest: true, priority: 4 });
    for (const name of ['Contact', 'Accept-Contact']) {
      expect(featureTagsIn(headerValues(invite.request, name))).toEqual({
        mcptt: true,
        icsi: true,
        isfocus: false,
      });
    }
    expect(infoOf(invite.request)).toEqual({
      sessionType: 'prearranged',
      requestUri: 'sip:fire@example.org',
      clientId: client.clientId,
    });
    expect(mediaOf(invite.request).floor).toMatchObject({
      implicitRequest: true,
      granted: true,
      priority: 4,
    });
  });

  it('rejects with the status and warning of a refusal', async () => {
    const { call, invite } = await calling();
    invite.respond(
      responseTo(invite.request, 403, { headers: [['Warning', '399 host "120 not affiliated"']] }),
    );
    await expect(call.answered).rejects.toMatchObject({
      status: 403,
      warningCode: 120,
      warnings: ['120 not affiliated'],
    });
    expect(await call.ended).toMatchObject({ reason: 'refused' });
  });

  it('tries again with the interval that a 422 asks for', async () => {
    const { server, invite } = await calling();
    invite.respond(responseTo(invite.request, 422, { headers: [['Min-SE', '3600']] }));
    const { request } = await server.next('INVITE');
    expect([cseqOf(request).number, header(request, 'Session-Expires')]).toEqual([2, '3600']);
  });

  it('can be cancelled', async () => {
    const { call, invite } = await calling();
    invite.onCancel(() => invite.respond(responseTo(invite.request, 487)));
    await call.cancel();
    expect(await call.ended).toEqual({ reason: 'cancelled' });
  });

  it('sends BYE when the answer crosses its CANCEL', async () => {
    const { server, call, accept } = await calling();
    void call.cancel();
    accept();
    await server.answer('BYE');
    expect(server.acks.waiting).toHaveLength(1);
    expect(await call.ended).toEqual({ reason: 'cancelled' });
  });

  it('sends BYE when the answer has no usable SDP', async () => {
    const { server, call, invite } = await calling();
    invite.respond(responseTo(invite.request, 200, { headers: [CONTACT] }));
    await server.answer('BYE');
    await expect(call.answered).rejects.toThrow('SDP');
  });

  it('keeps a floor message that overtakes the answer', async () => {
    const { call, media, invite, accept } = await calling({ implicitRequest: true });
    media.sendFloor({ type: 'granted' }, mediaOf(invite.request).floor?.port);
    accept({ implicitRequest: true });
    await call.floorGranted();
    expect(call.floor).toEqual({ holder: 'self' });
  });
});

describe('the floor', () => {
  it('is asked for again until the server answers, under the SSRC that the server named', async () => {
    const { call, media } = await inCall({ floorSsrc: 77 });
    const answer = call.requestFloor({ priority: 2 });
    await media.nextFloor('request');
    expect(await media.nextFloor('request')).toMatchObject({ ssrc: 77, priority: 2 });
    media.sendFloor({ type: 'deny', cause: 1, ackRequired: true });
    expect(await answer).toMatchObject({ type: 'deny', cause: 1 });
    expect(await media.nextFloor('ack')).toMatchObject({ source: 0, acknowledged: 3 });
    await expect(call.talk(frames(1))).rejects.toThrow('needs the floor');
  });

  it('is given up on a Floor Revoke, and the talking stops', async () => {
    const { call, media } = await inCall({ granted: true });
    const talked = call.talk(frames(250));
    await media.voice.next('voice', () => true);
    media.sendFloor({ type: 'revoke', cause: REVOKE_CAUSE.talkedTooLong });
    await media.nextFloor('release');
    expect(await talked).toBeLessThan(250);
  });
});

describe('voice', () => {
  it('leaves in real time, a frame a packet, with the SSRC of the grant', async () => {
    const { call, media } = await inCall({ granted: true, ssrc: 99 });
    const startedAt = performance.now();
    expect(await call.talk(frames(10))).toBe(10);
    expect(performance.now() - startedAt).toBeGreaterThan(195);
    const packets: Buffer[] = [];
    while (packets.length < 10) packets.push(await media.voice.next('voice', () => true));
    const first = inspectRtp(packets[0]!)!;
    packets.forEach((packet, index) => {
      expect(inspectRtp(packet)).toMatchObject({
        ssrc: 99,
        marker: index === 0,
        sequence: (first.sequence + index) & 0xffff,
        timestamp: (first.timestamp + index * 320) >>> 0,
      });
      expect(unpackAmrWb(packet.subarray(12), { octetAlign: false }).frames).toEqual([frames(10)[index]]);
    });
  });

  it('is received in the agreed format only', async () => {
    const { client, call, media } = await inCall();
    const fault = once(client, 'fault');
    const header = { marker: true, sequence: 1, timestamp: 0, ssrc: 5 };
    media.sendVoice(buildRtp({ ...header, payloadType: 96 }, packAmrWb(frames(1), { octetAlign: false })));
    media.sendVoice(buildRtp({ ...header, payloadType: 97 }, packAmrWb(frames(3), { octetAlign: false })));
    expect(await call.nextFrames(3)).toEqual(frames(3));
    expect(String(await fault)).toContain('payload type 96');
  });
});

describe('a call that is up', () => {
  it('follows a re-INVITE to other ports', async () => {
    const { server, call, invite, dialog } = await inCall();
    const moved = await ScriptedMedia.open();
    const modified = once(call, 'modified');
    const { request } = requestInDialog(dialog, 'INVITE', { headers: [CONTACT], parts: [moved.sdp()] });
    const response = (await server.send(request, invite.flow)).at(-1)!;
    server.stack.ack(ackInDialog(dialog, 1), { flow: invite.flow });
    await modified;
    await moved.opened();
    expect(mediaOf(response).speech).toEqual(mediaOf(invite.request).speech);
  });

  it('ends with a BYE to the session identity, on the flow of the INVITE', async () => {
    const { server, call, invite } = await inCall();
    const hungUp = call.hangUp();
    const bye = await server.answer('BYE');
    await hungUp;
    expect([bye.request.uri, bye.flow]).toEqual(['sip:session-1@127.0.0.1:9', invite.flow]);
    expect(await call.ended).toEqual({ reason: 'hung-up' });
  });

  it("ends on the server's BYE, and so does every wait", async () => {
    const { server, call, invite, dialog } = await inCall();
    const waited = expect(call.nextFloor('idle')).rejects.toThrow('the call has ended (released)');
    expect(await server.send(requestInDialog(dialog, 'BYE').request, invite.flow)).toMatchObject([
      { status: 200 },
    ]);
    await waited;
  });

  it.each([
    [
      'UPDATE',
      45,
      [
        ['Session-Expires', '90;refresher=uac'],
        ['Allow', 'BYE, UPDATE'],
      ],
    ],
    ['INVITE', 45, [['Session-Expires', '90;refresher=uac']]],
    ['BYE', 60, [['Session-Expires', '90;refresher=uas']]],
  ] as const)('sends %s after %i s when the answer has %j', async (method, seconds, headers) => {
    const { server, client, call, accept } = await calling();
    const sent: string[] = [];
    client.on('message', ({ message }) => 'method' in message && sent.push(message.method));
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    onTestFinished(() => void vi.useRealTimers());
    accept({}, headers);
    await call.answered;
    await server.acks.next('ACK', () => true);
    await vi.advanceTimersByTimeAsync(seconds * 1000 - 1);
    expect(sent).toEqual(['ACK']);
    await vi.advanceTimersByTimeAsync(1);
    expect(sent).toEqual(['ACK', method]);
  });
});
