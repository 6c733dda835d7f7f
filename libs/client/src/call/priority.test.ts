import { once } from 'node:events';
import { ContentType, FLOOR_INDICATOR } from '@wilco/mcptt';
import { ackInDialog, createUasDialog, cseqOf, header, requestInDialog, responseTag } from '@wilco/sip';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { mediaOf, ScriptedMedia, ScriptedServer } from '../../test/scripted-server';
import { infoOf, infoPart, partText, type CallOptions } from '..';

const SESSION = 'sip:session-1@127.0.0.1:9';
const CONTACT = ['Contact', `<${SESSION}>;isfocus`];
const INFO_FOLLOWS = ['Warning', '399 example.org "149 SIP INFO request pending"'];
const BOB = 'sip:bob@example.org';

async function inCall(options: CallOptions = {}) {
  const server = await ScriptedServer.start();
  const client = await server.client();
  const media = await ScriptedMedia.open();
  const call = client.call('fire', options);
  const accept = (...headers) =>
    server.answer('INVITE', 200, { headers: [CONTACT, ...headers], parts: [media.sdp({ priority: 2 })] });
  const { request: invite, flow } = await accept();
  await call.answered;
  let dialog = createUasDialog(invite, responseTag(invite));
  const send = async (method, ...parts) => {
    const next = requestInDialog(dialog, method, { headers: [CONTACT], parts });
    dialog = next.dialog;
    const { status } = (await server.send(next.request, flow)).at(-1);
    return {
      status,
      ack: () => server.stack.ack(ackInDialog(dialog, cseqOf(next.request).number), { flow }),
    };
  };
  return { server, client, media, call, invite, accept, send };
}

describe('the INVITE', () => {
  it.each([
    [
      { kind: 'chat', alias: 'chief' },
      { sessionType: 'chat', functionalAlias: 'sip:chief@example.org' },
      undefined,
      false,
    ],
    [{ broadcast: true }, { broadcast: true }, undefined, true],
    [{ urgency: 'emergency' }, { emergency: true, alert: false }, 'mcpttp.15', true],
    [
      { urgency: 'emergency', alert: true, implicitRequest: false },
      { emergency: true, alert: true },
      'mcpttp.15',
      false,
    ],
    [{ urgency: 'imminent-peril', alert: true }, { imminentPeril: true }, 'mcpttp.10', true],
  ])('for %j has %j', async (options, info, resourcePriority, asksForFloor) => {
    const { client, call, invite } = await inCall(options);
    expect(infoOf(invite)).toEqual({
      sessionType: 'prearranged',
      requestUri: call.group,
      clientId: client.clientId,
      ...info,
    });
    expect(header(invite, 'Resource-Priority')).toBe(resourcePriority);
    expect(mediaOf(invite).floor.implicitRequest ?? false).toBe(asksForFloor);
    expect(call.priority).toBe(options.urgency ?? 'normal');
  });

  it('of a rejoin goes to the identity of the call that was left', async () => {
    const { server, client, call } = await inCall();
    await Promise.all([call.hangUp(), server.answer('BYE')]);
    client.call('fire', { session: call.sessionIdentity, queueing: true });
    const { request } = await server.next('INVITE');
    expect([request.uri, mediaOf(request).floor.queueing]).toEqual([SESSION, true]);
  });
});

describe('an upgrade', () => {
  it('has the priority, the alert, the position and a floor request, and marks later requests', async () => {
    const { call, accept, media } = await inCall();
    const [, { request }] = await Promise.all([
      call.upgrade('emergency', { alert: true, position: { latitude: 45, longitude: 0 } }),
      accept(),
    ]);
    expect(infoOf(request)).toMatchObject({ emergency: true, alert: true });
    expect(header(request, 'Resource-Priority')).toBe('mcpttp.15');
    expect(mediaOf(request).floor).toMatchObject({ implicitRequest: true, priority: 2 });
    expect(partText(request, ContentType.locationInfo)).toMatch(/ReportType="Emergency".*4194304/s);
    call.requestFloor().catch(() => undefined);
    expect((await media.nextFloor('request')).indicator).toBe(FLOOR_INDICATOR.emergency);
  });

  it('leaves the call as it was when it is refused', async () => {
    const { server, call } = await inCall();
    await Promise.all([
      expect(call.upgrade('emergency')).rejects.toMatchObject({ status: 403 }),
      server.answer('INVITE', 403),
    ]);
    expect([call.phase, call.priority]).toEqual(['connected', 'normal']);
  });

  it('waits for the INFO that warning 149 promises', async () => {
    const { call, accept, send } = await inCall();
    const upgraded = call.upgrade('imminent-peril');
    await accept(INFO_FOLLOWS);
    const partly = { emergency: true, imminentPeril: false };
    expect((await send('INFO', infoPart(partly))).status).toBe(200);
    expect([(await upgraded).partly, call.priority]).toEqual([partly, 'emergency']);
  });

  it("waits until the server's re-INVITE is over, and is sent again after 491", async () => {
    const random = vi.spyOn(Math, 'random').mockReturnValue(0);
    onTestFinished(() => random.mockRestore());
    const { server, call, accept, send, media } = await inCall();
    const { ack } = await send('INVITE', media.sdp());
    const upgraded = call.upgrade('emergency');
    await send('OPTIONS');
    expect(server.requests.waiting).toEqual([]);
    ack();
    await server.answer('INVITE', 491);
    await Promise.all([upgraded, accept()]);
    expect(call.priority).toBe('emergency');
  });
});

it.each([
  ['emergency', {}, { emergency: false }],
  ['emergency', { alert: true }, { emergency: false, alert: false }],
  ['emergency', { alert: 'bob' }, { emergency: false, alert: false, originatedBy: BOB }],
  ['imminent-peril', { alert: true }, { imminentPeril: false }],
])('cancels %s with %j', async (urgency, options, indicators) => {
  const { client, call, accept } = await inCall({ urgency });
  const [, { request }] = await Promise.all([call.downgrade(urgency, options), accept()]);
  expect(infoOf(request)).toEqual({
    sessionType: 'prearranged',
    requestUri: call.group,
    clientId: client.clientId,
    ...indicators,
  });
  expect([header(request, 'Resource-Priority'), call.priority]).toEqual(['mcpttp.0', 'normal']);
});

it("follows the server's re-INVITE and UPDATE, and the alerts in them", async () => {
  const { client, call, send, media } = await inCall();
  const priorities = [];
  call.on('priority', (priority) => priorities.push(priority));
  await send('UPDATE', infoPart({ imminentPeril: true }));
  (await send('INVITE', media.sdp(), infoPart({ emergency: true, alert: true, callingUserId: BOB }))).ack();
  await send('UPDATE', infoPart({ emergency: true, alert: false, callingUserId: BOB }));
  expect(client.openAlerts).toMatchObject([{ user: BOB, group: call.group }]);
  await send('UPDATE', infoPart({ emergency: false, alert: false, callingUserId: BOB }));
  expect([priorities, client.openAlerts]).toEqual([['imminent-peril', 'emergency', 'normal'], []]);
});

it('reports an INFO that it cannot read, and stays in the call', async () => {
  const { client, call, send } = await inCall();
  const [{ status }] = await Promise.all([
    send('INFO', { contentType: ContentType.mcpttInfo, body: '<' }),
    once(client, 'fault'),
  ]);
  expect([status, call.phase]).toEqual([200, 'connected']);
});
