import { expect, it } from 'vitest';
import { describeWithDrachtio } from '../../../../test/support/drachtio';
import { respond, TRANSPORTS } from '../../test/contract/bench';
import { openBench, requestTo, send } from '../../test/drachtio-bench';
import { answer, field, fields, firstLine, statusOf } from '../../test/sip-text';
import { header, headerLines, responseTo, serialiseMessage } from '../index';

const LOCAL_503 = { status: 503, origin: { local: true } };
const PARTS = [
  { contentType: 'application/sdp', body: 'v=0\r\ns=Grüße 消防 🚒\r\n' },
  { contentType: 'application/vnd.3gpp.mcptt-info+xml', body: '<a>\n\n|#</a>\r\n\r\n' },
];
const bodyOf = (message: string) => message.slice(message.indexOf('\r\n\r\n') + 4);
const lines = (bytes: number) => `${'x'.repeat(98)}\r\n`.repeat(bytes / 100);

describeWithDrachtio('messages through a real server', () => {
  it('carries a multipart UTF-8 body byte for byte, each way', async () => {
    const bench = await openBench();
    const request = requestTo('MESSAGE', bench.peer.uri, { parts: PARTS });
    const type = `Content-Type: ${header(request, 'Content-Type')}`;
    send(bench, request, bench.over('udp'));
    const sent = await bench.peer.inbox.next();
    expect([bodyOf(sent), sent.includes(type)]).toEqual([request.body.toString(), true]);
    bench.peer.send(bench.peer.request('MESSAGE', { lines: [type], body: request.body.toString() }));
    expect((await bench.requests.next()).request.body).toEqual(request.body);
  });

  it('hands over repeated headers line by line, and sends them so', async () => {
    const bench = await openBench();
    const values = ['*;+g.3gpp.mcptt;require;explicit', '*;+g.3gpp.icsi-ref="urn%3Aa,urn%3Ab";require'];
    const credentials = ['Digest realm="a", nonce="1"', 'Digest realm="b", nonce="2"'];
    const given = [
      ...values.map((value) => `Accept-Contact: ${value}`),
      ...credentials.map((value) => `Authorization: ${value}`),
    ];
    bench.peer.send(bench.peer.request('MESSAGE', { lines: given }));
    const { request, respond } = await bench.requests.next();
    expect(headerLines(request, 'Accept-Contact')).toEqual(values);
    expect(headerLines(request, 'Authorization')).toEqual(credentials);

    const headers = values.map((value) => ['Accept-Contact', value]);
    send(bench, requestTo('MESSAGE', bench.peer.uri, { headers }), bench.over('udp'));
    expect(fields(await bench.peer.inbox.next(), 'Accept-Contact')).toEqual(values);
    respond(responseTo(request, 401, { headers: credentials.map((value) => ['WWW-Authenticate', value]) }));
    expect(fields(await bench.peer.inbox.next(), 'WWW-Authenticate')).toEqual(credentials);
  });

  it('takes a REGISTER with message/sip, and answers with Expires 4294967295', async () => {
    const bench = await openBench();
    const body = serialiseMessage(requestTo('REGISTER', 'sip:example.org', { parts: PARTS })).toString();
    bench.peer.send(bench.peer.request('REGISTER', { lines: ['Content-Type: message/sip'], body }));
    const { request, respond } = await bench.requests.next();
    expect(request.body.toString()).toBe(body);
    respond(responseTo(request, 200, { headers: [['Expires', '4294967295']] }));
    expect(field(await bench.peer.inbox.next(), 'Expires')).toBe('4294967295');
  });

  it.each([300, 302])('sends a %i with its body', async (status) => {
    const bench = await openBench();
    bench.peer.send(bench.peer.request('INVITE'));
    const { request, respond } = await bench.requests.next();
    respond(responseTo(request, status, { parts: PARTS.slice(1) }));
    expect(bodyOf(await bench.peer.inbox.find((each) => statusOf(each) === status))).toBe(PARTS[1].body);
  });

  it('sends a status that drachtio-srf does not know as the first of its class', async () => {
    const bench = await openBench();
    bench.peer.send(bench.peer.request('MESSAGE'));
    respond(await bench.requests.next(), 499);
    expect(statusOf(await bench.peer.inbox.next())).toBe(400);
  });

  it('does not take a request for a merged copy of one that has been answered over TCP', async () => {
    const bench = await openBench();
    const wire = await bench.peer.connect();
    for (const branch of [1, 2]) {
      wire.send(
        bench.peer.request('MESSAGE', { transport: 'tcp', viaParameters: `;branch=z9hG4bK-${branch}` }),
      );
      respond(await bench.requests.next(), 200);
      expect(statusOf(await wire.inbox.next())).toBe(200);
    }
  });

  it('never sees a REFER outside a dialog', async () => {
    const bench = await openBench();
    bench.peer.send(bench.peer.request('REFER', { lines: ['Refer-To: <sip:a@example.org>'] }));
    expect([await bench.settle(), bench.requests.unread]).toEqual([[], []]);
  });

  it.each([
    ['no From tag', ';tag=peer', ''],
    ['a tel URI in Contact', /Contact: .*/, 'Contact: <tel:112>'],
  ])('drops an INVITE with %s, whose answer would abort the server', async (_, from, to) => {
    const bench = await openBench();
    bench.peer.send(bench.peer.request('INVITE').replace(from, to));
    expect(await bench.malformed.next()).toMatchObject({ answered: false });
    expect((await bench.settle()).map(statusOf)).toEqual([100]);
  });

  it.each(TRANSPORTS)('sends 11 kB over %s, refuses 12 kB, and goes on', async (transport) => {
    const bench = await openBench();
    const refused = bench.send('MESSAGE', bench.over(transport), lines(12_300));
    bench.send('MESSAGE', bench.over(transport), lines(11_400));
    expect(await refused.responses.next()).toMatchObject(LOCAL_503);
    const wire = await bench.wireFromStack(transport);
    expect(bodyOf(await wire.inbox.next())).toBe(lines(11_400));
    expect(await bench.settle(wire)).toEqual([]);
  });

  it('delivers a burst of large messages whole, in order and on one control connection', async () => {
    const bench = await openBench();
    const connection = await bench.peer.connect();
    const flow = await bench.flowOf(connection);
    const bodies = Array.from({ length: 200 }, (_, index) => index + lines(4000 + (index % 8) * 1000));
    const sent = bodies.map((body) => bench.send('MESSAGE', { flow }, body));
    for (const body of bodies) {
      const request = await connection.inbox.next();
      expect(bodyOf(request)).toBe(body);
      connection.send(answer(request, 200));
    }
    for (const { responses } of sent) expect((await responses.next()).status).toBe(200);
    expect(bench.availability.unread).toEqual([]);
  });

  it('takes a large body of short lines, and never sees one with a line over 8 kB', async () => {
    const bench = await openBench();
    const text = ['Content-Type: text/plain'];
    bench.peer.send(bench.peer.request('MESSAGE', { lines: text, body: lines(40_000) }));
    expect((await bench.requests.next()).request.body).toHaveLength(40_000);
    bench.peer.send(bench.peer.request('MESSAGE', { callId: 'long', lines: text, body: 'x'.repeat(9000) }));
    expect([(await bench.settle()).map(statusOf), bench.requests.unread]).toEqual([[400], []]);
  });

  it.each([
    ['a byte that is not UTF-8', 0xff],
    ['NUL', 0],
  ])('refuses a request whose body has %s, rather than hand over another body', async (_, byte) => {
    const bench = await openBench();
    const text = bench.peer.request('MESSAGE', { lines: ['Content-Type: application/mikey'], body: 'a?b' });
    const bytes = Buffer.from(text);
    bytes[bytes.length - 2] = byte;
    bench.peer.send(bytes);
    expect([400, 415]).toContain(statusOf(await bench.peer.inbox.next()));
    expect([await bench.settle(), bench.requests.unread]).toEqual([[], []]);
  });

  it.each([
    [513, Buffer.from(lines(13_000))],
    [500, Buffer.from([1, 0, 255])],
  ])('answers %i in place of a 2xx that it cannot send, and ends the call', async (status, body) => {
    const bench = await openBench();
    bench.peer.send(bench.peer.request('INVITE'));
    const { request, respond } = await bench.requests.next();
    respond(responseTo(request, 200, { parts: [{ contentType: 'application/sdp', body }] }));
    expect((await bench.settle()).map(statusOf)).toEqual([100, status]);
    expect((await bench.requests.next()).request.method).toBe('BYE');
    expect(bench.errors.unread).toHaveLength(1);
  });

  it.each(['sip:ann@example.org', 'sip:ann@127.0.0.3:5070;transport=udp;ob'])(
    'keeps the Route and the Request-URI of a request for %s, and sends it to the first hop',
    async (uri) => {
      const bench = await openBench();
      const routes = [`<sip:${bench.peer.hostPort};lr>`, '<sip:orig@scscf.example.org;lr;a=b>'];
      const headers = routes.map((route) => ['Route', route]);
      send(bench, requestTo('INVITE', uri, { headers }), { uri: `sip:${bench.peer.hostPort};lr` });
      const request = await bench.peer.inbox.next();
      expect(firstLine(request)).toBe(`INVITE ${uri} SIP/2.0`);
      expect(fields(request, 'Route').join(', ')).toBe(routes.join(', '));
    },
  );

  it('sends a request for a tel URI, which would abort the server, in its SIP form', async () => {
    const bench = await openBench();
    send(bench, requestTo('INVITE', 'tel:+15550100'), bench.over('udp'));
    expect(firstLine(await bench.peer.inbox.next())).toBe(
      'INVITE sip:+15550100@127.0.0.1;user=phone SIP/2.0',
    );
    send(bench, requestTo('INVITE', 'tel:7042;phone-context=example.org'), bench.over('udp'));
    expect(decodeURIComponent(firstLine(await bench.peer.inbox.next()))).toBe(
      'INVITE sip:7042;phone-context=example.org@127.0.0.1;user=phone SIP/2.0',
    );
  });

  it('shows an observer each message in each direction', async () => {
    const bench = await openBench();
    bench.peer.send(bench.peer.request('OPTIONS'));
    const incoming = await bench.requests.next();
    respond(incoming, 200);
    const { flow } = incoming;
    expect([await bench.observed.next(), await bench.observed.next()]).toMatchObject([
      { direction: 'received', flow, message: { method: 'OPTIONS' } },
      { direction: 'sent', flow, bytes: Buffer.from(await bench.peer.inbox.next()) },
    ]);
  });

  it('sends a large request by TCP, and the small one after it by UDP', async () => {
    const bench = await openBench();
    bench.send('MESSAGE', undefined, lines(1400));
    expect(field(await (await bench.peer.accepted.next()).inbox.next(), 'Via')).toMatch(/^SIP\/2.0\/TCP /);
    bench.send('MESSAGE', undefined, 'small');
    expect(field(await bench.peer.inbox.next(), 'Via')).toMatch(/^SIP\/2.0\/UDP /);
  });

  it('loses none of many responses that come at once', async () => {
    const bench = await openBench();
    for (let count = 0; count < 200; count++) {
      const { responses } = bench.send('MESSAGE');
      bench.peer.send(answer(await bench.peer.inbox.next(), 200));
      expect((await responses.next()).status).toBe(200);
    }
  });
});
