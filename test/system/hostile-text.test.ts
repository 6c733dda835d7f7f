import { XmlDocument } from 'libxml2-wasm';
import { describe, expect } from 'vitest';
import { infoPart, pidfPart, settingsPart } from '../support/raw-bodies';
import { RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const pair = { groups: { fire: ['ann', 'ben'] } };
/** It would end an XML element, a quoted string, a header line and a JSON line. */
const HOSTILE = '</a>]]>&"\\\r\nX-Injected: 1\r\n\r\n{"level":"error"}';
const inXml = (text) => text.replace(/[^\w ]/g, (character) => `&#${character.charCodeAt(0)};`);

/** As libxml2 reads it. */
function valueIn({ body }, xpath) {
  const document = XmlDocument.fromString(body);
  const value = document.get(xpath)?.content;
  document.dispose();
  return value;
}

onEachDeployment({ shapes: ['one process'] }, (scenario) => {
  describe("a user's text stays text", () => {
    scenario('in the p-id, client ID and settings that are notified', pair, async (world) => {
      const clientId = "urn:x:a&b'c";
      const ann = await RawClient.start(world, 'ann', { clientId: inXml(clientId) });
      await ann.logOn({ parts: [ann.credentials, settingsPart(inXml(HOSTILE))] });
      expect(valueIn(await ann.fetch('poc-settings'), '//@id')).toBe(HOSTILE);

      const subscription = await ann.subscribe('presence');
      await subscription.accept('NOTIFY');
      await ann.affiliate(['fire'], { pId: inXml(HOSTILE) });
      const notify = await subscription.accept('NOTIFY');
      expect([valueIn(notify, '//*[local-name()="p-id"]'), valueIn(notify, '//@id')]).toEqual([
        HOSTILE,
        clientId,
      ]);
      expect(notify.body).not.toMatch(/\n\r?\n/);
    });

    scenario('in the Warning and the log line of a refusal', pair, async (world) => {
      const ann = await RawClient.ready(world, 'ann', ['fire']);
      const broken = [
        ann.affiliate([], { parts: [ann.about(inXml(HOSTILE)), pidfPart(ann.user, ann.clientId, [])] }),
        ann.affiliate([], { parts: [ann.about(), ['application/pidf+xml', `<presence ${HOSTILE}`]] }),
        ann.logOn({ headers: { From: '<sip:"\\@example.org>;tag=1' } }),
        ann
          .call('fire', { parts: [['application/sdp', `v=0\r\nm=${HOSTILE}`]] })
          .then(({ response }) => response),
      ];
      for (const response of await Promise.all(broken)) {
        expect([response.status, response.header('X-Injected'), response.body]).toEqual([400, undefined, '']);
        expect(response.header('Warning')).toMatch(/^399 127\.0\.0\.1 "([^"\\\r\n]|\\.)+"$/);
      }
      const parts = [
        ann.sdp(),
        infoPart({ 'session-type': inXml(HOSTILE), 'mcptt-request-uri': world.uri('fire') }),
      ];
      expect((await ann.call('fire', { parts })).response.outcome).toBe('403/100');
      const [{ program }] = world.deployment.replicas;
      await program.prints(/asksForGroupCall/);
      expect(program.lines.filter((line) => /^X-Injected/.test(line))).toEqual([]);
    });

    scenario("in a member's warning that reaches the caller", pair, async (world) => {
      const [ann, ben] = await Promise.all(
        ['ann', 'ben'].map((name) => RawClient.ready(world, name, ['fire'])),
      );
      await ben.publishSettings('manual');
      const call = ann.call('fire');
      const text = String.raw`110 no\", 399 forged \"120 and \\`;
      ben.peer.respond(await ben.nextInvite(), 480, { headers: { Warning: `399 radio "${text}"` } });
      expect((await call).response.headers('Warning')).toEqual([`399 127.0.0.1 "${text}"`]);
    });

    scenario('and a DOCTYPE is refused before any entity is read', pair, async (world) => {
      const ann = await RawClient.start(world, 'ann');
      const [type, text] = settingsPart('&x;');
      const body = `<!DOCTYPE poc-settings [<!ENTITY x "radio">]>${text}`;
      const response = await ann.logOn({ parts: [ann.credentials, [type, body]] });
      expect([response.status, response.warning]).toEqual([400, expect.stringContaining('DOCTYPE')]);
    });
  });

  scenario('a list of 1,001 groups gets 400, and changes nothing', pair, async (world) => {
    const ann = await RawClient.ready(world, 'ann', ['fire'], { transport: 'tcp' });
    const response = await ann.affiliate(Array.from({ length: 1001 }, (_, n) => `group-${n}`));
    expect([response.status, response.warning]).toEqual([400, expect.stringContaining('more than 1000')]);
    await ann.expectAffiliations(['fire']);
  });
});
