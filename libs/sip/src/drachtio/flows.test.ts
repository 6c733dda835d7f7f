import { expect, it } from 'vitest';
import { describeWithDrachtio } from '../../../../test/support/drachtio';
import { TRANSPORTS } from '../../test/contract/bench';
import {
  accept,
  answerFrom,
  openBench,
  requestTo,
  send,
  startSidecar,
  withLines,
} from '../../test/drachtio-bench';
import { answer, field, firstLine } from '../../test/sip-text';
import { ackInDialog, createUacDialog, requestInDialog, responseTo, topViaOf } from '../index';

/** How a client can name an address other than its own. Each gives a Contact and further lines. */
const MISDIRECTIONS = {
  'another host in Contact': (other) => [`sip:peer@${other.hostPort}`, []],
  'another port in Contact': (other) => [`sip:peer@${other.hostPort}`, []],
  'a Record-Route': (other) => ['sip:peer@127.0.0.1', [`Record-Route: <sip:${other.hostPort};lr>`]],
};
const CASES = TRANSPORTS.flatMap((transport) =>
  Object.keys(MISDIRECTIONS).map((how) => ({ transport, how })),
);

async function misdirecting({ transport, how }) {
  const bench = await openBench();
  const other = await bench.anotherPeer(how.includes('host') ? '127.0.0.2' : '127.0.0.1');
  const [contact, lines] = MISDIRECTIONS[how](other);
  const expectNothingElsewhere = () => expect([other.inbox.unread, other.accepted.unread]).toEqual([[], []]);
  return { bench, wire: await bench.wire(transport), contact, lines, expectNothingElsewhere };
}

describeWithDrachtio('flows through a real server', () => {
  it.each(TRANSPORTS)('gives the real source over %s, whatever the Via claims', async (transport) => {
    const bench = await openBench();
    const wire = await bench.wire(transport);
    const claim = { sentBy: '127.0.0.9:5999', viaParameters: ';branch=z9hG4bK-1;received=127.0.0.9;rport=9' };
    const source = { transport, address: '127.0.0.1', port: wire.port };
    wire.send(bench.peer.request('MESSAGE', { transport, callId: 'outside', ...claim }));
    const { request, flow } = await bench.requests.next();
    expect([flow, topViaOf(request).parameters.received]).toEqual([source, '127.0.0.1']);

    await accept(bench, 'INVITE', { transport, wire });
    const stranger = await bench.anotherPeer();
    stranger.send(
      bench.peer.request('INFO', { toTag: 'stack', cseq: 2, viaParameters: ';branch=z9hG4bK-2' }),
    );
    expect((await bench.requests.next()).flow).toEqual({ ...source, transport: 'udp', port: stranger.port });
  });

  it.each(CASES)('ends a call from a client on its $transport flow, despite $how', async (given) => {
    const { bench, wire, contact, lines, expectNothingElsewhere } = await misdirecting(given);
    const { dialog, flow } = await accept(bench, 'INVITE', { ...given, wire, contact, lines });
    const responses = send(bench, requestInDialog(dialog, 'BYE').request, { flow });
    wire.send(answer(await wire.inbox.find((message) => message.startsWith('BYE')), 200));
    expect((await responses.next()).status).toBe(200);
    expectNothingElsewhere();
  });

  it.each(CASES)('calls a client on its $transport flow, despite $how', async (given) => {
    const { bench, wire, contact, lines, expectNothingElsewhere } = await misdirecting(given);
    const flow = await bench.flowOf(wire);
    const invite = requestTo('INVITE', contact);
    const responses = send(bench, invite, { flow });
    wire.send(withLines(answerFrom(contact, await wire.inbox.next()), 'Subject: answered', ...lines));
    const dialog = createUacDialog(invite, await responses.next());
    bench.stack.ack(ackInDialog(dialog, 1), { flow });
    expect(field(await wire.inbox.next(), 'CSeq')).toBe('1 ACK');
    const ended = send(bench, requestInDialog(dialog, 'BYE').request, { flow });
    const bye = await wire.inbox.next();
    expect(firstLine(bye)).toBe(`BYE ${contact} SIP/2.0`);
    wire.send(answer(bye, 200));
    expect((await ended.next()).status).toBe(200);
    expect(bench.errors.unread).toEqual([]);
    expectNothingElsewhere();
  });

  it('follows a subscriber to its new flow, with a CSeq that still rises', async () => {
    const bench = await openBench();
    let { dialog, flow } = await accept(bench, 'SUBSCRIBE', { cseq: 70_000 });
    const moved = await bench.anotherPeer();
    const numbers = [];
    for (const wire of [bench.peer, moved, moved]) {
      const next = requestInDialog(dialog, 'NOTIFY', { headers: [['Event', 'presence']] });
      [dialog, flow] = [next.dialog, { ...flow, port: wire.port }];
      send(bench, next.request, { flow });
      numbers.push(parseInt(field(await wire.inbox.next(), 'CSeq')));
    }
    expect(new Set(numbers).size).toBe(3);
    expect(numbers).toEqual(numbers.toSorted((a, b) => a - b));
  });

  it("does not let a client draw another's calls by registering its Contact", async () => {
    const bench = await openBench();
    const flow = await bench.flowOf(bench.peer);
    const other = await bench.peer.connect();
    other.send(bench.peer.request('REGISTER', { transport: 'tcp' }));
    const { request, respond } = await bench.requests.next();
    respond(responseTo(request, 200, { headers: [['Expires', '600']] }));
    await other.inbox.next();

    const invite = requestTo('INVITE', bench.peer.uri);
    const responses = send(bench, invite, { flow });
    bench.peer.send(answerFrom(bench.peer.uri, await bench.peer.inbox.next()));
    bench.stack.ack(ackInDialog(createUacDialog(invite, await responses.next()), 1), { flow });
    expect(field(await bench.peer.inbox.next(), 'CSeq')).toBe('1 ACK');
    expect(await bench.settle(other)).toEqual([]);
  });

  it.each([
    ['its connection has closed', '127.0.0.1'],
    ['it is not the machine at the end of the connection', '127.0.0.2'],
  ])("opens a connection to a dialog's first router when %s", async (_, address) => {
    const bench = await openBench();
    const [wire, router] = [await bench.peer.connect(), await bench.anotherPeer(address)];
    const uri = `sip:${router.hostPort};transport=tcp;lr`;
    const lines = [`Record-Route: <${uri}>`];
    const { dialog } = await accept(bench, 'INVITE', { transport: 'tcp', wire, lines });
    if (address === bench.peer.address) {
      wire.socket.end();
      await wire.closed;
    }
    const responses = send(bench, requestInDialog(dialog, 'BYE').request, { uri });
    const connection = await router.accepted.next();
    const bye = await connection.inbox.next();
    expect(field(bye, 'Route')).toBe(`<${uri}>`);
    connection.send(answer(bye, 200));
    expect((await responses.next()).status).toBe(200);
  });

  it('gives a local 503 for a flow whose connection has closed', async () => {
    const bench = await openBench();
    const connection = await bench.peer.connect();
    const flow = await bench.flowOf(connection);
    connection.socket.end();
    await connection.closed;
    const { responses } = bench.send('MESSAGE', { flow });
    expect(await responses.next()).toMatchObject({ status: 503, origin: { local: true } });
  });

  it.each(TRANSPORTS)('names the external address in Via and Contact over %s', async (transport) => {
    const sidecar = await startSidecar({ externalIp: '127.0.0.7' });
    const bench = await openBench(sidecar, { advertisedHost: '127.0.0.7' });
    const contact = `<sip:session-1@127.0.0.7:${sidecar.sipPort};transport=${transport}>;isfocus`;
    const headers = [['Contact', contact]];
    send(bench, requestTo('INVITE', bench.peer.uri, { headers }), bench.over(transport));
    const wire = await bench.wireFromStack(transport);
    const invite = await wire.inbox.next();
    expect(field(invite, 'Contact')).toBe(contact);
    expect(field(invite, 'Via')).toContain(` 127.0.0.7:${sidecar.sipPort};`);
    wire.send(answer(invite, 100));

    wire.send(bench.peer.request('INVITE', { transport }));
    const incoming = await bench.requests.next();
    incoming.respond(responseTo(incoming.request, 200, { headers }));
    expect(field(await wire.inbox.find((each) => each.startsWith('SIP/2.0 200')), 'Contact')).toBe(contact);
  });
});
