import { once } from 'node:events';
import { describe, expect } from 'vitest';
import { connectRaw, openMediaPort, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';
import { PeerDialog } from '../support/sip-peer';

const pair = { groups: { fire: ['ann', 'ben'] } };
const PATIENTLY = { timeout: 20_000 };
const crewOf = (world) => Promise.all(['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire'])));
const versionOf = ({ body }) => Number(/^o=\S+ \d+ (\d+)/m.exec(body)[1]);
const portOf = ({ body }, stream) => Number(new RegExp(`^m=${stream} (\\d+)`, 'm').exec(body)[1]);

async function inCall(world, options?) {
  const [ann, ben] = await crewOf(world);
  return { ann, ben, ...(await connectRaw('fire', [ann, ben], options)) };
}

/** Ann's INVITE has reached Ben, and nobody has answered. */
async function ringing(world, content?) {
  const [ann, ben] = await crewOf(world);
  const invite = ann.composeInvite('fire', content);
  ann.peer.send(invite);
  return { ann, ben, invite, invitation: await ben.nextInvite() };
}

/** Asks for the floor (TS 24.380 8.2.4) from a new port, which gets a reply only if the leg has moved there. */
async function expectFloorAt(socket, serverPort) {
  const replied = once(socket, 'message');
  const request = Buffer.from('\x80\xcc\x00\x02\x00\x00\x00\x01MCPT', 'latin1');
  const repeater = setInterval(() => socket.send(request, serverPort, '127.0.0.1'), 100);
  socket.once('close', () => clearInterval(repeater));
  const [packet] = await replied;
  clearInterval(repeater);
  expect(packet.toString('latin1', 8, 12)).toBe('MCPT');
}

// The caller must still be waiting when the member responds.
onEachDeployment({ site: { calls: { unconfirmedAnswer: false } } }, (scenario) => {
  describe('the set-up of a leg', () => {
    scenario(
      'makes one call of a repeated INVITE, and repeats the 200 until the ACK',
      pair,
      async (world) => {
        const { ann, ben, invite, invitation } = await ringing(world);
        ann.peer.send(invite);
        const trying = await ann.peer.responseTo(invite, (status) => status === 100);
        await expect.poll(() => ann.peer.copiesOf(trying), PATIENTLY).toBe(2);
        const called = ben.answer(invitation);
        const calling = PeerDialog.asCaller(ann.peer, invite, await ann.peer.finalTo(invite));
        ann.peer.send(invite);
        await expect.poll(() => ann.peer.copiesOf(calling.response), PATIENTLY).toBeGreaterThanOrEqual(2);
        calling.ack();
        await calling.send('UPDATE');
        const copies = ann.peer.copiesOf(calling.response);

        // A second 200 left without its ACK is the clock: by its third copy, the first was due again too.
        const unacknowledged = await called.send('INVITE', { parts: [ben.sdp()] });
        await expect.poll(() => ben.peer.copiesOf(unacknowledged), PATIENTLY).toBeGreaterThanOrEqual(3);
        expect(ann.peer.copiesOf(calling.response)).toBe(copies);
        expect(ben.peer.unread.filter(({ status, method }) => !status && method === 'INVITE')).toEqual([]);
      },
    );

    scenario("acknowledges each repeat of a member's 200", pair, async (world) => {
      const { ben, called, ack } = await inCall(world);
      ben.peer.send(called.response);
      await expect.poll(() => ben.peer.copiesOf(ack), PATIENTLY).toBe(2);
      expect((await called.send('UPDATE')).outcome).toBe('200');
    });

    scenario('passes a CANCEL on to the member, and ends the INVITE with 487', pair, async (world) => {
      const { ann, ben, invite, invitation } = await ringing(world);
      ben.peer.respond(invitation, 180);
      const progress = await ann.peer.responseTo(invite, (status) => status === 180);
      expect((await ann.peer.cancel(invite)).outcome).toBe('200');
      const final = await ann.peer.finalTo(invite);
      expect([final.status, final.tag('To')]).toEqual([487, progress.tag('To')]);
      expect((await ben.peer.nextRequest('CANCEL')).branch).toBe(invitation.branch);
    });

    scenario('ends a member whose 200 crosses the CANCEL with ACK and BYE', pair, async (world) => {
      const { ann, ben, invite, invitation } = await ringing(world);
      ben.peer.respond(invitation, 180);
      await ann.peer.cancel(invite);
      ben.peer.respond(await ben.peer.nextRequest('CANCEL'), 200);
      const called = ben.answer(invitation);
      await called.next('ACK');
      expect((await called.accept('BYE')).cseq).toBeGreaterThan(invitation.cseq);
    });

    scenario('takes a BYE in the early dialog for a CANCEL', pair, async (world) => {
      const { ann, ben, invite, invitation } = await ringing(world);
      ben.peer.respond(invitation, 180);
      const early = PeerDialog.asCaller(
        ann.peer,
        invite,
        await ann.peer.responseTo(invite, (status) => status === 180),
      );
      expect((await early.send('BYE')).outcome).toBe('200');
      expect((await ann.peer.finalTo(invite)).outcome).toBe('487');
      await ben.peer.nextRequest('CANCEL');
    });

    scenario('is not undone by a CANCEL after the 200', pair, async (world) => {
      const { ann, calling } = await inCall(world);
      expect((await ann.peer.cancel(calling.request)).outcome).toBe('200');
      expect((await calling.send('UPDATE')).outcome).toBe('200');
    });

    const BAD_ANSWERS = {
      'no SDP': () => [],
      'malformed SDP': () => [['application/sdp', 'rubbish']],
      'no AMR-WB': (ben) => [ben.sdp({ codec: 'PCMU/8000' })],
      'a broken multipart body': () => [['multipart/mixed;boundary=cut', 'rubbish']],
    };
    for (const [fault, partsFor] of Object.entries(BAD_ANSWERS)) {
      scenario(`ends a member whose 200 has ${fault} with ACK and BYE`, pair, async (world) => {
        const { ann, ben, invite, invitation } = await ringing(world);
        const called = ben.answer(invitation, { parts: partsFor(ben) });
        await called.next('ACK');
        await called.accept('BYE');
        expect((await ann.peer.finalTo(invite)).outcome).toBe('488');
      });
    }
  });

  describe('the session interval (RFC 4028)', () => {
    scenario('that is too short gets 422 with Min-SE, in an INVITE and in a refresh', pair, async (world) => {
      const [ann, ben] = await crewOf(world);
      const asking = (seconds) => ({ headers: { Supported: 'timer', 'Session-Expires': seconds } });
      const { response } = await ann.call('fire', asking(89));
      expect([response.status, response.header('Min-SE')]).toEqual([422, '90']);
      const { calling } = await connectRaw('fire', [ann, ben], { invite: asking(90) });
      expect(calling.response.header('Session-Expires')).toBe('90;refresher=uac');
      expect(calling.response.header('Require')).toBe('timer');
      expect((await calling.send('UPDATE', asking(30))).outcome).toBe('422');
      expect((await calling.send('UPDATE', asking(300))).header('Session-Expires')).toBe('300;refresher=uac');
    });

    scenario('is raised for a member that answers 422', pair, async (world) => {
      const { ann, ben, invite, invitation } = await ringing(world);
      ben.peer.respond(invitation, 422, { headers: { 'Min-SE': 7200 } });
      const again = await ben.nextInvite();
      expect([again.callId, again.cseq]).toEqual([invitation.callId, invitation.cseq + 1]);
      expect([again.header('Session-Expires'), again.header('Min-SE')]).toEqual(['7200', '7200']);
      const called = ben.answer(again);
      expect((await ann.peer.finalTo(invite)).outcome).toBe('200');
      expect((await ben.peer.nextRequest('ACK', ({ cseq }) => cseq === again.cseq)).tag('To')).toBe(
        called.response.tag('To'),
      );
    });

    scenario('is raised only once for the same Min-SE', pair, async (world) => {
      const { ann, ben, invite, invitation } = await ringing(world);
      const refusal = { headers: { 'Min-SE': 7200 } };
      ben.peer.respond(invitation, 422, refusal);
      ben.peer.respond(await ben.nextInvite(), 422, refusal);
      expect((await ann.peer.finalTo(invite)).outcome).toBe('480');
    });
  });

  describe('a connected leg', () => {
    for (const [side, name] of [
      ['calling', 'ann'],
      ['called', 'ben'],
    ]) {
      scenario(`answers offers of the ${side} client on the same ports (RFC 3264 8)`, pair, async (world) => {
        const { [side]: dialog, [name]: client } = await inCall(world);
        const first = side === 'calling' ? dialog.response : dialog.request;
        const offering = (options?) => ({ parts: [client.sdp(options)] });
        const answer = await dialog.reinvite(offering());
        expect(portOf(answer, 'audio')).toBe(portOf(first, 'audio'));
        expect(answer.uriIn('Contact')).toBe(first.uriIn('Contact'));
        expect((await dialog.send('UPDATE', offering())).body).toBe(answer.body);
        const held = await dialog.send('UPDATE', offering({ direction: 'sendonly' }));
        expect(held.body).toContain('a=recvonly');
        expect(versionOf(held)).toBe(versionOf(answer) + 1);
        expect((await dialog.send('UPDATE')).body).toBe('');
      });
    }

    scenario('moves its media for an offer, or for the answer in an ACK', pair, async (world) => {
      const { ann, calling } = await inCall(world);
      const serverPort = portOf(calling.response, 'application');
      // On addresses of their own, or the media plane would learn them without being told.
      const [first, second] = await Promise.all(
        ['127.0.0.5', '127.0.0.6'].map((one) => openMediaPort(world, one)),
      );
      const movedTo = (socket) => {
        const { address, port } = socket.address();
        return { parts: [ann.sdp({ address, speechPort: port, floorPort: port })] };
      };
      await calling.reinvite(movedTo(first));
      await expectFloorAt(first, serverPort);
      expect(portOf(await calling.reinvite({}, movedTo(second)), 'application')).toBe(serverPort);
      await expectFloorAt(second, serverPort);
    });

    scenario('goes on after an offer that is refused, or an ACK that is malformed', pair, async (world) => {
      const { ann, calling, called } = await inCall(world);
      const rubbish = { parts: [['application/sdp', 'rubbish']] };
      expect((await calling.reinvite({ parts: [ann.sdp({ codec: 'PCMU/8000' })] })).outcome).toBe('488');
      expect((await calling.reinvite(rubbish)).outcome).toBe('400');
      expect((await calling.reinvite({}, rubbish)).outcome).toBe('200');
      await expect
        .poll(async () => (await calling.reinvite({ parts: [ann.sdp()] })).outcome, PATIENTLY)
        .toBe('200');
      await calling.send('BYE');
      await called.accept('BYE');
    });

    scenario('takes a new Contact, but no request with an old CSeq or other tags', pair, async (world) => {
      const { ann, calling, called } = await inCall(world);
      const late = calling.compose('BYE');
      const moved = `sip:moved@${ann.peer.hostPort}`;
      await calling.send('UPDATE', { headers: { Contact: `<${moved}>` } });
      expect((await ann.peer.exchange(late)).outcome).toBe('500');
      for (const headers of [{ From: `<${ann.identity}>;tag=other` }, { 'Call-ID': 'other' }])
        expect((await calling.send('BYE', { headers })).outcome).toBe('481');
      await called.send('BYE');
      expect((await calling.accept('BYE')).requestUri).toBe(moved);
      expect((await calling.send('BYE')).outcome).toBe('481');
    });

    scenario('answers OPTIONS for as long as it lasts, and then 481', pair, async (world) => {
      const { calling } = await inCall(world);
      expect((await calling.send('OPTIONS')).values('Allow')).toContain('UPDATE');
      await calling.send('BYE');
      expect((await calling.send('OPTIONS')).outcome).toBe('481');
    });
  });
});
