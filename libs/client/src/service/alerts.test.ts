import { once } from 'node:events';
import { ContentType, featureTagsIn, writeLocationReport } from '@wilco/mcptt';
import { createRequest, headerValues, responseTo } from '@wilco/sip';
import { describe, expect, it } from 'vitest';
import { ScriptedServer } from '../../test/scripted-server';
import { infoOf, infoPart, partText } from '..';

const [BOB, CAROL, FIRE] = ['bob', 'carol', 'fire'].map((name) => `sip:${name}@example.org`);
const ALERT = { alert: true, callingUserId: BOB, callingGroupId: FIRE, organisation: 'Brigade' };
const locationPart = (body) => ({ contentType: ContentType.locationInfo, body });

async function loggedOn(options = {}) {
  const server = await ScriptedServer.start();
  const client = await server.client(options);
  const flow = await server.logOn(client);
  const tell = async (...parts) =>
    (await server.send(createRequest('MESSAGE', client.mcpttId, { from: FIRE, parts }), flow)).at(-1).status;
  return { server, client, tell };
}

describe('an alert of its own', () => {
  it('is raised with the tags and a position, and is done on the receipt even if that comes first', async () => {
    const { server, client, tell } = await loggedOn();
    const raised = client.raiseAlert('fire', { position: { latitude: 1, longitude: 2 } });
    const incoming = await server.next('MESSAGE');
    const { request } = incoming;
    expect(infoOf(request)).toEqual({ requestUri: FIRE, alert: true, clientId: client.clientId });
    expect(featureTagsIn(headerValues(request, 'Accept-Contact')).icsi).toBe(true);
    expect(partText(request, ContentType.locationInfo)).toContain('ReportType="Emergency"');
    await tell(infoPart({ alert: true, alertReceived: true }));
    incoming.respond(responseTo(request, 200));
    await raised;
    expect(client.openAlerts).toEqual([]);
  });

  it('is not cancelled by the 200, nor by the receipt for raising it', async () => {
    const { server, client, tell } = await loggedOn({ timeoutMs: 200 });
    const failed = expect(client.cancelAlert('fire')).rejects.toThrow('no receipt');
    await server.answer('MESSAGE');
    await tell(infoPart({ alert: true, alertReceived: true }));
    await failed;
  });
});

describe("another's alert", () => {
  it('comes with the organisation and the position, and a third user can cancel it', async () => {
    const { client, tell } = await loggedOn();
    const location = locationPart(
      writeLocationReport({ latitude: 0x400000, longitude: 0xc00000 }, 'Emergency'),
    );
    const [[alert], status] = await Promise.all([once(client, 'alert'), tell(infoPart(ALERT), location)]);
    expect(status).toBe(200);
    expect(alert).toEqual({
      user: BOB,
      group: FIRE,
      organisation: 'Brigade',
      position: { latitude: expect.closeTo(45, 4), longitude: expect.closeTo(-90, 4) },
    });
    const cancel = infoPart({ alert: false, callingUserId: CAROL, originatedBy: BOB, callingGroupId: FIRE });
    expect((await Promise.all([once(client, 'alert-cancelled'), tell(cancel)]))[0]).toEqual([alert, CAROL]);
    expect(client.openAlerts).toEqual([]);
  });

  it('is reported again when it is raised again, but not when news of the emergency repeats it', async () => {
    const { client, tell } = await loggedOn();
    const counts = [];
    let alerts = 0;
    client.on('alert', () => alerts++);
    for (const info of [ALERT, { ...ALERT, emergency: true }, ALERT]) {
      await tell(infoPart(info));
      counts.push(alerts);
    }
    expect(counts).toEqual([1, 1, 2]);
  });

  it('stands although its location is malformed, until this client cancels it', async () => {
    const { server, client, tell } = await loggedOn();
    await tell(infoPart(ALERT), locationPart('<'));
    expect(client.openAlerts).toMatchObject([{ user: BOB, position: undefined }]);
    const cancelled = client.cancelAlert('fire', { of: 'bob' });
    expect(infoOf((await server.answer('MESSAGE')).request)).toMatchObject({
      alert: false,
      originatedBy: BOB,
    });
    await Promise.all([tell(infoPart({ alert: false, alertReceived: true })), cancelled]);
    expect(client.openAlerts).toEqual([]);
  });
});

it('answers any MESSAGE with 200', async () => {
  const { client, tell } = await loggedOn();
  expect(await tell({ contentType: 'text/plain', body: 'hello' })).toBe(200);
  expect((await client.nextNotice()).info).toEqual({});
  const [status] = await Promise.all([
    tell({ contentType: ContentType.mcpttInfo, body: '<' }),
    once(client, 'fault'),
  ]);
  expect(status).toBe(200);
});
