import { describe, expect } from 'vitest';
import { RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';
import { PeerDialog } from '../support/sip-peer';

const pair = { groups: { fire: ['ann', 'ben'] } };
const reliably = (rseq) => ({ Require: '100rel', RSeq: rseq });

/** Ann has called, and Ben has her invitation. */
async function calling(world, headers = {}) {
  const [ann, ben] = await Promise.all(['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire'])));
  const request = ann.composeInvite('fire', { headers });
  ann.peer.send(request);
  return { ann, ben, request, invite: await ben.nextInvite() };
}

async function ringing(world, headers) {
  const call = await calling(world, headers);
  call.ben.peer.respond(call.invite, 180);
  const response = await call.ann.peer.responseTo(call.request, (status) => status === 180);
  const early = PeerDialog.asCaller(call.ann.peer, call.request, response);
  const prack = (rack = `${response.header('RSeq')} 1 INVITE`) =>
    early.send('PRACK', { headers: { RAck: rack } });
  return { ...call, response, early, prack };
}

// The caller must still be waiting when the member responds.
onEachDeployment({ site: { calls: { unconfirmedAnswer: false } } }, (scenario) => {
  describe('towards a caller (RFC 3262 3)', () => {
    scenario('repeats a reliable 180 until its PRACK, and takes no other PRACK', pair, async (world) => {
      const { ann, ben, request, invite, response, prack } = await ringing(world, { Require: '100rel' });
      expect(response.values('Require')).toEqual(['100rel']);
      await expect.poll(() => ann.peer.copiesOf(response), { timeout: 10_000 }).toBeGreaterThan(1);
      const rseq = Number(response.header('RSeq'));
      for (const wrong of [`${rseq + 1} 1 INVITE`, `${rseq} 2 INVITE`, `${rseq} 1 BYE`, 'none']) {
        expect((await prack(wrong)).status).toBe(481);
      }
      expect((await prack()).status).toBe(200);
      expect((await prack()).status).toBe(481);
      ben.answer(invite);
      expect((await ann.peer.finalTo(request)).status).toBe(200);
    });

    scenario('takes a PRACK that comes after the 200', pair, async (world) => {
      const { ann, ben, request, invite, early, prack } = await ringing(world, { Require: '100rel' });
      ben.answer(invite);
      early.ack(await ann.peer.finalTo(request));
      expect((await prack()).status).toBe(200);
      expect((await early.send('BYE')).status).toBe(200);
    });

    scenario('rings plainly for a caller that only supports 100rel', pair, async (world) => {
      const { response, early } = await ringing(world, { Supported: 'timer, 100rel' });
      expect([response.header('Require'), response.header('RSeq')]).toEqual([undefined, undefined]);
      expect((await early.send('UPDATE')).status).toBe(200);
    });
  });

  describe('towards a member (RFC 3262 4)', () => {
    scenario('acknowledges each reliable response once and in order', pair, async (world) => {
      const { ben, invite } = await calling(world);
      expect(invite.values('Supported')).toContain('100rel');
      expect(invite.values('Allow')).toContain('PRACK');
      const early = PeerDialog.asCallee(
        ben.peer,
        invite,
        ben.peer.respond(invite, 183, { headers: reliably(7) }),
      );
      const first = await early.accept('PRACK');
      expect([first.header('RAck'), first.cseq]).toEqual([`7 ${invite.cseq} INVITE`, invite.cseq + 1]);

      for (const rseq of [7, 9, 8]) ben.peer.respond(invite, 180, { headers: reliably(rseq) });
      const second = await early.accept('PRACK');
      expect([second.header('RAck'), second.cseq]).toEqual([`8 ${invite.cseq} INVITE`, invite.cseq + 2]);
    });

    scenario('takes the answer from a reliable 183, and numbers on from the PRACK', pair, async (world) => {
      const { ann, ben, request, invite } = await calling(world);
      const progress = ben.peer.respond(invite, 183, { headers: reliably(1), parts: [ben.sdp()] });
      const called = PeerDialog.asCallee(ben.peer, invite, progress);
      const prack = await called.accept('PRACK');
      expect((await called.send('UPDATE')).status).toBe(200);
      const offer = await called.send('UPDATE', { parts: [ben.sdp()] });
      expect([offer.status, offer.header('Retry-After')]).toEqual([500, '1']);

      const floorMessage = new Promise((resolve) => ben.media.floor.once('message', resolve));
      ben.answer(invite, { parts: [] });
      expect((await called.next('ACK')).cseq).toBe(invite.cseq);
      const call = PeerDialog.asCaller(ann.peer, request, await ann.peer.finalTo(request));
      call.ack();
      expect(`${await floorMessage}`).toContain('MCPT');
      await call.send('BYE');
      expect((await called.accept('BYE')).cseq).toBe(prack.cseq + 1);
    });

    scenario('keeps the forks of an invitation apart', pair, async (world) => {
      const { ben, invite } = await calling(world);
      const [one, other] = ['one', 'other'].map((tag) =>
        PeerDialog.asCallee(ben.peer, invite, ben.peer.respond(invite, 180, { headers: reliably(1) }, tag)),
      );
      const nextTo = (tag, method) => ben.peer.nextRequest(method, (request) => request.tag('To') === tag);
      const [, prack] = await Promise.all([nextTo('one', 'PRACK'), nextTo('other', 'PRACK')]);
      ben.answer(invite, {}, 'one');
      await nextTo('one', 'ACK');
      ben.answer(invite, {}, 'other');
      expect((await nextTo('other', 'BYE')).cseq).toBeGreaterThan(prack.cseq);
      expect((await other.send('UPDATE')).status).toBe(481);
      expect((await one.send('UPDATE')).status).toBe(200);
    });
  });
});
