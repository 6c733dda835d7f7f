import { ContentType, readAffiliationPidf, toGroupId, writeAffiliationPidf } from '@wilco/mcptt';
import {
  createUasDialog,
  header,
  requestInDialog,
  responseTag,
  responseTo,
  type SipHeaders,
} from '@wilco/sip';
import { describe, expect, it } from 'vitest';
import { ScriptedServer } from '../../test/scripted-server';
import { partText, type AffiliationStatus } from '..';

const ACTIVE: SipHeaders = [
  ['Event', 'presence'],
  ['Subscription-State', 'active'],
];

/** Starts `affiliate`, and sends the first NOTIFY ahead of the 200 to the SUBSCRIBE. */
async function affiliating(groups: string[], expires = '600') {
  const server = await ScriptedServer.start();
  const client = await server.client();
  const outcome = client.affiliate(groups);
  const subscribe = await server.next('SUBSCRIBE');
  let dialog = createUasDialog(subscribe.request, responseTag(subscribe.request))!;
  const send = async (body: string, headers = ACTIVE) => {
    const next = requestInDialog(dialog, 'NOTIFY', {
      headers,
      parts: [{ contentType: ContentType.pidf, body }],
    });
    dialog = next.dialog;
    return (await server.send(next.request, subscribe.flow)).at(-1)?.status;
  };
  const notify = (statuses: Record<string, AffiliationStatus>, pId?: string) => {
    const groups = Object.entries(statuses).map(([name, status]) => ({
      group: toGroupId(`${name}@example.org`),
      status,
    }));
    return send(
      writeAffiliationPidf({ entity: client.mcpttId, pId, clients: [{ clientId: client.clientId, groups }] }),
    );
  };
  expect(await notify({})).toBe(200);
  subscribe.respond(responseTo(subscribe.request, 200, { headers: [['Expires', expires]] }));
  const { request: publish } = await server.answer('PUBLISH');
  const { pId } = readAffiliationPidf(partText(publish, ContentType.pidf)!);
  return { server, client, outcome, publish, pId, notify, send };
}

describe('affiliating', () => {
  it('resolves only when its own PUBLISH has been notified and every group is decided', async () => {
    const { client, outcome, notify, pId } = await affiliating(['fire', 'medics']);
    await notify({ medics: 'affiliated' }, 'an-earlier-one');
    await notify({ fire: 'affiliating', medics: 'affiliating' }, pId);
    await notify({ fire: 'affiliated', medics: 'affiliating' });
    await notify({ fire: 'affiliated' });
    expect(await outcome).toEqual({ fire: 'affiliated', medics: 'refused' });
    expect([...client.affiliations]).toEqual([['sip:fire@example.org', 'affiliated']]);
  });

  it('to no group publishes with Expires 0', async () => {
    const { outcome, publish, notify, pId } = await affiliating([]);
    await notify({}, pId);
    expect(header(publish, 'Expires')).toBe('0');
    expect(await outcome).toEqual({});
  });

  it('refreshes its subscription within the dialog, and fails when the server has forgotten it', async () => {
    const { server, outcome } = await affiliating(['fire'], '1');
    const failure = expect(outcome).rejects.toThrow('the subscription has ended');
    expect(header((await server.answer('SUBSCRIBE', 481)).request, 'To')).toContain('tag=');
    await failure;
  });

  it('refuses a NOTIFY that is malformed or has no Event, and goes on', async () => {
    const { outcome, notify, send, pId } = await affiliating(['fire']);
    expect(await send('<presence')).toBe(400);
    expect(await send('<presence/>', ACTIVE.slice(1))).toBe(489);
    await notify({ fire: 'affiliated' }, pId);
    expect(await outcome).toEqual({ fire: 'affiliated' });
  });
});
