import { expect, it } from 'vitest';
import { answer, field, firstLine, statusOf, tagOf } from '../sip-text';
import { Bench, FAST, respond, TRANSPORTS, unreadStatuses, type CreateStack } from './bench';
import { needs, passedOn } from './capabilities';

const summary = (response: string): string => `${statusOf(response)} ${field(response, 'CSeq')}`;

export function cancelling(create: CreateStack): void {
  it.each([
    { transport: 'udp', viaParameters: ';branch=z9hG4bK-1' },
    { transport: 'tcp', viaParameters: ';branch=z9hG4bK-1' },
    { transport: 'udp', viaParameters: ';branch=rfc2543' },
  ] as const)('answers a CANCEL ($transport$viaParameters) and leaves the 487 to the user', async (given) => {
    const bench = await Bench.open(create);
    const wire = await bench.wire(given.transport);
    wire.send(bench.peer.request('INVITE', given));
    const incoming = await bench.requests.next();
    respond(incoming, 180);
    incoming.onCancel(() => respond(incoming, 487));
    const ringing = await wire.inbox.until((message) => statusOf(message) === 180);
    wire.send(bench.peer.request('CANCEL', given));
    const responses = [...ringing, ...(await bench.settle(wire))].slice(1);
    expect(responses.map(summary)).toEqual(['180 1 INVITE', '200 1 CANCEL', '487 1 INVITE']);
    expect(responses.map((response) => tagOf(response, 'To'))).toEqual(['stack', 'stack', 'stack']);
    expect(bench.requests.unread).toEqual([]);
  });

  it('tells a late listener of the CANCEL at once, and nobody twice', async () => {
    const bench = await Bench.open(create);
    bench.peer.send(bench.peer.request('INVITE'));
    const incoming = await bench.requests.next();
    const told: string[] = [];
    incoming.onCancel(({ method }) => told.push(`early ${method}`));
    bench.peer.send(bench.peer.request('CANCEL'));
    bench.peer.send(bench.peer.request('CANCEL'));
    await bench.settle();
    incoming.onCancel(({ method }) => told.push(`late ${method}`));
    expect(told).toEqual(['early CANCEL', 'late CANCEL']);
  });

  it('answers the INVITE with 500 when the listener for its CANCEL fails', async () => {
    needs('strict CANCEL handling');
    const bench = await Bench.open(create);
    bench.peer.send(bench.peer.request('INVITE'));
    (await bench.requests.next()).onCancel(() => Promise.reject(new Error('Listener failed')));
    bench.peer.send(bench.peer.request('CANCEL'));
    expect(summary(await bench.peer.inbox.find((response) => statusOf(response) > 200))).toBe('500 1 INVITE');
  });

  it.each([
    ['an INVITE that has its final response', 'INVITE', 200],
    ['another method', 'MESSAGE', 100],
  ])('answers a CANCEL for %s with 200, to no effect', async (_, method, status) => {
    needs('strict CANCEL handling');
    const bench = await Bench.open(create);
    bench.peer.send(bench.peer.request(method));
    const incoming = await bench.requests.next();
    let cancelled = false;
    incoming.onCancel(() => (cancelled = true));
    respond(incoming, status);
    bench.peer.send(bench.peer.request('CANCEL'));
    expect((await bench.settle()).map(summary).at(-1)).toBe('200 1 CANCEL');
    expect(cancelled).toBe(false);
  });

  it('answers 481 to a CANCEL that matches nothing', async () => {
    needs('strict CANCEL handling');
    const bench = await Bench.open(create);
    bench.peer.send(bench.peer.request('INVITE'));
    bench.peer.send(bench.peer.request('CANCEL', { viaParameters: ';branch=z9hG4bK-other' }));
    expect((await bench.settle()).map(summary)).toEqual(['100 1 INVITE', '481 1 CANCEL']);
  });

  it.each(TRANSPORTS)(
    'holds a CANCEL over %s until the INVITE has a provisional response',
    async (transport) => {
      const bench = await Bench.open(create);
      const sent = bench.send('INVITE', bench.over(transport));
      sent.cancel();
      const wire = await bench.wireFromStack(transport);
      const invite = await wire.inbox.next();
      expect(await bench.settle(wire)).toEqual([]);

      wire.send(answer(invite, 100));
      const cancel = await wire.inbox.next();
      expect(firstLine(cancel)).toBe(`CANCEL ${bench.peer.uri} SIP/2.0`);
      for (const name of ['Via', 'From', 'To', 'Call-ID'])
        expect(field(cancel, name)).toBe(field(invite, name));

      wire.send(answer(cancel, 200));
      wire.send(answer(invite, 487));
      expect((await bench.settle(wire)).map((message) => field(message, 'CSeq'))).toEqual(['1 ACK']);
      expect(unreadStatuses(sent)).toEqual(passedOn([100, 487]));
    },
  );

  it('passes on a 2xx that crosses the CANCEL', async () => {
    const bench = await Bench.open(create);
    const sent = bench.send('INVITE');
    const invite = await bench.peer.inbox.next();
    bench.peer.send(answer(invite, 180));
    await sent.responses.next();
    sent.cancel();
    bench.peer.send(answer(invite, 200));
    expect((await sent.responses.next()).status).toBe(200);
  });

  it('gives a local 408 when a cancelled INVITE never gets its final response', async () => {
    const bench = await Bench.open(create, FAST);
    const sent = bench.send('INVITE');
    bench.peer.send(answer(await bench.peer.inbox.next(), 180));
    await sent.responses.next();
    sent.cancel();
    bench.peer.send(answer(await bench.peer.inbox.find((message) => message.startsWith('CANCEL')), 200));
    expect(await sent.responses.next()).toMatchObject({ status: 408, origin: { local: true } });
  });

  it.each([
    ['an INVITE that has its final response', 'INVITE', 200],
    ['another method', 'MESSAGE', 100],
  ])('sends no CANCEL for %s', async (_, method, status) => {
    if (status === 100) needs('100 Trying');
    const bench = await Bench.open(create);
    const sent = bench.send(method);
    bench.peer.send(answer(await bench.peer.inbox.next(), status));
    await sent.responses.next();
    sent.cancel();
    expect(await bench.settle()).toEqual([]);
  });
}
