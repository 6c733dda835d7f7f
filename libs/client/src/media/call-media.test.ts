import { responseTo } from '@wilco/sip';
import { expect, it } from 'vitest';
import { mediaOf, ScriptedMedia, ScriptedServer } from '../../test/scripted-server';

async function inCall() {
  const server = await ScriptedServer.start();
  const media = await ScriptedMedia.open();
  const call = (await server.client()).call('fire');
  const invite = await server.next('INVITE');
  const headers = [['Contact', '<sip:session@127.0.0.1:9>']] as const;
  invite.respond(responseTo(invite.request, 200, { headers, parts: [media.sdp()] }));
  await call.answered;
  await media.opened();
  return { call, media, offer: mediaOf(invite.request) };
}

it('opens its ports again soon, in case the first packets were lost', async () => {
  const { media, offer } = await inCall();
  await media.opened();
  expect([media.peer.voice.port, media.peer.floor.port]).toEqual([offer.speech.port, offer.floor.port]);
});

it('takes a bare number as the granted party, and acknowledges when asked', async () => {
  const { call, media } = await inCall();
  media.sendFloor({ type: 'taken', mayRequest: true, grantedParty: '4711', ackRequired: true });
  await call.nextFloor('taken');
  expect(call.floor).toEqual({ holder: 'other', user: '4711' });
  expect(await media.floor.next('ack', ({ acknowledged }) => acknowledged === 2)).toMatchObject({
    source: 0,
  });
});

it('takes queue position 0 as not queued', async () => {
  const { call, media } = await inCall();
  media.sendFloor({ type: 'queue-position-info', position: 0, priority: 1 });
  expect(await call.nextFloor('queue-position-info')).toMatchObject({ position: 254 });
});
