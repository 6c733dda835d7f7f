import { expect, it } from 'vitest';
import { describeWithDrachtio } from '../../../../test/support/drachtio';
import { respond } from '../../test/contract/bench';
import {
  accept,
  answerFrom,
  inDialog,
  openBench,
  requestTo,
  send,
  withLines,
} from '../../test/drachtio-bench';
import { answer, field, statusOf, tagOf } from '../../test/sip-text';
import { ackInDialog, createUacDialog, createUasDialog, dialogId, dialogIdOf } from '../index';
import { header, requestInDialog, responseTo } from '../index';

const PARTS = [
  { contentType: 'application/sdp', body: 'v=0\r\n' },
  { contentType: 'application/vnd.3gpp.mcptt-info+xml', body: '<mcpttinfo/>' },
];
const NOTIFY = {
  headers: [
    ['Event', 'presence'],
    ['Subscription-State', 'active'],
  ],
};
const isFinal = (message: string) => statusOf(message) >= 200;

describeWithDrachtio('dialogs through a real server', () => {
  it.each(['INFO', 'MESSAGE', 'UPDATE', 'REFER', 'BYE'])('hands over %s in a dialog', async (method) => {
    const bench = await openBench();
    await accept(bench, 'INVITE');
    bench.peer.send(inDialog(bench, method, 2, { lines: ['Refer-To: <sip:a@example.org>'] }));
    const incoming = await bench.requests.next();
    respond(incoming, 100);
    respond(incoming, 200);
    const response = await bench.peer.inbox.find(isFinal);
    expect([statusOf(response), field(response, 'CSeq')]).toEqual([200, `2 ${method}`]);
  });

  it('hands over an UPDATE that crosses a request of its own', async () => {
    const bench = await openBench();
    const { dialog, flow } = await accept(bench, 'INVITE');
    send(bench, requestInDialog(dialog, 'INFO').request, { flow });
    await bench.peer.inbox.next();
    bench.peer.send(inDialog(bench, 'UPDATE', 2));
    expect((await bench.requests.next()).request.method).toBe('UPDATE');
  });

  it('withholds a reliable response, which can abort the server, and acknowledges it itself', async () => {
    const bench = await openBench();
    bench.peer.send(bench.peer.request('INVITE', { lines: ['Require: 100rel'] }));
    const incoming = await bench.requests.next();
    const headers = [
      ['Require', '100rel'],
      ['RSeq', '77'],
    ];
    incoming.respond(responseTo(incoming.request, 180, { toTag: 'stack', headers }));
    const prack = await bench.requests.next();
    expect([header(prack.request, 'RAck'), dialogIdOf(prack.request), prack.flow]).toEqual([
      '77 1 INVITE',
      'call stack peer',
      incoming.flow,
    ]);
    respond(prack, 200);
    respond(incoming, 200);
    expect((await bench.settle()).map((each) => `${statusOf(each)} ${field(each, 'CSeq')}`)).toEqual([
      '100 1 INVITE',
      '200 1 INVITE',
    ]);
  });

  it("keeps a PRACK, and what follows it, on a client's connection", async () => {
    const bench = await openBench();
    const wire = await bench.peer.connect();
    const destination = { flow: await bench.flowOf(wire) };
    const invite = requestTo('INVITE', bench.peer.uri, { headers: [['Supported', '100rel']] });
    const responses = send(bench, invite, destination);
    const sent = await wire.inbox.next();
    wire.send(withLines(answerFrom(bench.peer.uri, sent, 183), 'Require: 100rel', 'RSeq: 5'));
    const early = createUacDialog(invite, await responses.next());
    const { dialog, request } = requestInDialog(early, 'PRACK', { headers: [['RAck', '5 1 INVITE']] });
    send(bench, request, destination);
    const prack = await wire.inbox.next();
    expect(field(prack, 'RAck')).toBe('5 1 INVITE');
    wire.send(answer(prack, 200) + answerFrom(bench.peer.uri, sent));
    await responses.next();
    bench.stack.ack(ackInDialog(dialog, 1), destination);
    send(bench, requestInDialog(dialog, 'BYE').request, destination);
    const [ack, bye] = [await wire.inbox.next(), await wire.inbox.next()];
    expect(field(ack, 'CSeq')).toBe('1 ACK');
    expect(parseInt(field(bye, 'CSeq'))).toBeGreaterThan(parseInt(field(prack, 'CSeq')));
  });

  it('answers a re-INVITE with a multipart body under its own type', async () => {
    const bench = await openBench();
    await accept(bench, 'INVITE');
    bench.peer.send(inDialog(bench, 'INVITE', 2));
    const incoming = await bench.requests.next();
    const response = responseTo(incoming.request, 200, { parts: PARTS });
    incoming.respond(response);
    expect(field(await bench.peer.inbox.find(isFinal), 'Content-Type')).toBe(
      header(response, 'Content-Type'),
    );
    bench.peer.send(inDialog(bench, 'ACK', 2, { viaParameters: ';branch=z9hG4bK-second-ack;rport' }));
    expect(header((await bench.acks.next()).ack, 'CSeq')).toBe('2 ACK');
  });

  it('sends a multipart re-INVITE and its ACK, and gives the user its own CSeq back', async () => {
    const bench = await openBench();
    const { dialog, flow } = await accept(bench, 'INVITE', { cseq: 500 });
    const { request } = requestInDialog(dialog, 'INVITE', { parts: PARTS });
    const responses = send(bench, request, { flow });
    const invite = await bench.peer.inbox.next();
    expect(field(invite, 'Content-Type')).toBe(header(request, 'Content-Type'));
    bench.peer.send(answerFrom(bench.peer.uri, invite));
    expect(header(await responses.next(), 'CSeq')).toBe('1 INVITE');
    bench.stack.ack(ackInDialog(dialog, 1), { flow });
    expect(field(await bench.peer.inbox.next(), 'CSeq')).toBe(field(invite, 'CSeq').replace('INVITE', 'ACK'));
  });

  it("agrees to a session timer in the user's words, though the offer names no refresher", async () => {
    const bench = await openBench();
    bench.peer.send(bench.peer.request('INVITE', { lines: ['Supported: timer', 'Session-Expires: 1800'] }));
    const { request, respond } = await bench.requests.next();
    const headers = [
      ['Session-Expires', '1800;refresher=uac'],
      ['Require', 'timer'],
    ];
    respond(responseTo(request, 200, { headers }));
    const response = await bench.peer.inbox.find(isFinal);
    expect(headers.map(([name]) => [name, field(response, name)])).toEqual(headers);
  });

  it('tells the user by a BYE when the server ends a call itself, and sends no second one', async () => {
    const bench = await openBench();
    const invite = requestTo('INVITE', bench.peer.uri);
    const responses = send(bench, invite, bench.over('udp'));
    const timer = 'Session-Expires: 1;refresher=uas';
    bench.peer.send(withLines(answerFrom(bench.peer.uri, await bench.peer.inbox.next()), timer));
    const response = await responses.next();
    const dialog = createUacDialog(invite, response);
    bench.stack.ack(ackInDialog(dialog, 1), bench.over('udp'));
    bench.peer.send(answer(await bench.peer.inbox.find((message) => message.startsWith('BYE')), 200));

    const { request, flow } = await bench.requests.next();
    expect([request.method, dialogIdOf(request), flow]).toEqual([
      'BYE',
      dialogId(dialog),
      response.origin.flow,
    ]);
    const own = send(bench, requestInDialog(dialog, 'BYE').request, { flow });
    expect(await own.next()).toMatchObject({ status: 481, origin: { local: true } });
    expect(await bench.settle()).toEqual([]);
  });

  it('holds a NOTIFY back until its SUBSCRIBE is answered', async () => {
    const bench = await openBench();
    bench.peer.send(bench.peer.request('SUBSCRIBE', { lines: ['Event: presence'] }));
    const incoming = await bench.requests.next();
    const { request } = requestInDialog(createUasDialog(incoming.request, 'stack'), 'NOTIFY', NOTIFY);
    send(bench, request, { flow: incoming.flow });
    respond(incoming, 200);
    expect((await bench.settle()).map((message) => message.split(' ')[0])).toEqual(['SIP/2.0', 'NOTIFY']);
  });

  it("frees the server's copy of a dialog with its last request", async () => {
    const bench = await openBench();
    const { dialog, flow } = await accept(bench, 'INVITE');
    const responses = send(bench, requestInDialog(dialog, 'BYE').request, { flow });
    bench.peer.send(answer(await bench.peer.inbox.next(), 200));
    await responses.next();
    bench.peer.send(inDialog(bench, 'UPDATE', 2));
    expect([(await bench.settle()).map(statusOf), bench.requests.unread]).toEqual([[481], []]);
  });

  const restarts = {
    async 'the server'(bench) {
      await bench.sidecar.stop();
      await bench.sidecar.launch();
      await bench.availability.find((cause) => cause === undefined);
      return bench;
    },
    async 'the stack'(bench) {
      await bench.stack.close();
      return Object.assign(await openBench(bench.sidecar), { peer: bench.peer });
    },
  };

  it.each(Object.keys(restarts))('still sends NOTIFY and BYE after a restart of %s', async (side) => {
    let bench = await openBench();
    const call = await accept(bench, 'INVITE');
    const subscription = await accept(bench, 'SUBSCRIBE', { callId: 'subscription', cseq: 70_000 });
    const first = requestInDialog(subscription.dialog, 'NOTIFY', NOTIFY);
    const destination = { flow: call.flow };
    const exchange = async (request) => {
      const responses = send(bench, request, destination);
      const sent = await bench.peer.inbox.next();
      expect([field(sent, 'Call-ID'), tagOf(sent, 'From'), tagOf(sent, 'To')]).toEqual([
        header(request, 'Call-ID'),
        'stack',
        'peer',
      ]);
      bench.peer.send(answer(sent, 200));
      expect((await responses.next()).status).toBe(200);
      return parseInt(field(sent, 'CSeq'));
    };
    const before = await exchange(first.request);

    bench = await restarts[side](bench);
    expect(await exchange(requestInDialog(first.dialog, 'NOTIFY', NOTIFY).request)).toBeGreaterThan(before);
    const reinvite = send(bench, requestInDialog(call.dialog, 'INVITE').request, destination);
    expect(await reinvite.next()).toMatchObject({ status: 481, origin: { local: true } });
    await exchange(requestInDialog(call.dialog, 'BYE').request);
  });

  it.each(Object.keys(restarts))(
    "leaves a peer's re-INVITE and BYE with 481 after a restart of %s",
    async (side) => {
      let bench = await openBench();
      await accept(bench, 'INVITE');
      bench = await restarts[side](bench);
      for (const [index, method] of ['INVITE', 'BYE'].entries()) {
        bench.peer.send(inDialog(bench, method, 2 + index));
        expect(statusOf(await bench.peer.inbox.find(isFinal))).toBe(481);
      }
      expect(bench.requests.unread).toEqual([]);
    },
  );
});
