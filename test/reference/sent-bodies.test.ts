import { ContentType } from '@wilco/mcptt';
import { bodyParts, cseqOf, type ObservedMessage } from '@wilco/sip';
import { expect } from 'vitest';
import { connect } from '../support/calls';
import { onEachDeployment } from '../support/scenarios';
import { hasSchema, schemaFaults } from '../support/schemas';

/** Keeps the XML that reaches the clients which are given `onMessage`. */
function listen() {
  const bodies: { kind: string; type: string; text: string }[] = [];
  const onMessage = ({ direction, message }: ObservedMessage) => {
    if (direction === 'sent') return;
    const carrier = 'status' in message ? `${message.status} to ${cseqOf(message).method}` : message.method;
    for (const { contentType: type, body } of bodyParts(message)) {
      if (type.endsWith('+xml')) bodies.push({ kind: `${carrier}: ${type}`, type, text: `${body}` });
    }
  };
  /** Fails on an invalid body, and unless just these kinds came. */
  const expectValid = (...kinds: string[]) => {
    const faults = bodies.flatMap(({ type, text }) => schemaFaults(type, text).map((f) => `${f}\n${text}`));
    expect(faults).toEqual([]);
    expect(new Set(bodies.map(({ kind }) => kind))).toEqual(new Set(kinds));
  };
  const some = (pattern: RegExp) => bodies.find(({ text }) => pattern.test(text));
  return { onMessage, expectValid, some };
}

const AFFILIATIONS = `NOTIFY: ${ContentType.pidf}`;
const CAST = { groups: { fire: ['ann', 'ben'], medics: ['ann'] } };

onEachDeployment({ shapes: ['one process'] }, (scenario) => {
  scenario('affiliations are valid PIDF in each status, and with none', CAST, async ({ ready, uri }) => {
    const { onMessage, expectValid, some } = listen();
    const ann = await ready('ann', ['fire', 'medics'], { onMessage });
    await ready('ann', ['fire']);
    const everyClient = await ann.subscribe('presence');
    await everyClient.next(({ affiliations }) => affiliations.clients.length === 2);
    await ann.affiliate([uri('medics')]);
    await ann.affiliate([]);
    await everyClient.unsubscribe();

    expectValid(AFFILIATIONS);
    for (const sign of [/"affiliating"/, /"affiliated"/, /"deaffiliating"/, /p-id>/, /expires=/]) {
      expect(some(sign), `${sign}`).toBeDefined();
    }
  });

  scenario('the notice of a second device is valid mcptt-info', CAST, async ({ ready, client }) => {
    const { onMessage, expectValid } = listen();
    await ready('ann', []);
    await (await client('ann', { onMessage })).logOn({ by: 'register' });
    await (await client('ann', { onMessage })).logOn({ by: 'publish' });
    expectValid(`200 to REGISTER: ${ContentType.mcpttInfo}`, `200 to PUBLISH: ${ContentType.mcpttInfo}`);
  });

  scenario('an invitation holds valid mcptt-info', CAST, async ({ crew, uri }) => {
    const { onMessage, expectValid } = listen();
    await connect(uri('fire'), await crew(['ann', 'ben'], ['fire'], { onMessage }));
    expectValid(AFFILIATIONS, `INVITE: ${ContentType.mcpttInfo}`);
  });

  scenario('settings, for which there is no schema here, are well-formed', CAST, async ({ ready }) => {
    const { onMessage, expectValid, some } = listen();
    const ann = await ready('ann', [], { onMessage });
    await (await ann.subscribe('poc-settings')).next();
    expect(hasSchema(ContentType.pocSettings)).toBe(false);
    expectValid(`NOTIFY: ${ContentType.pocSettings}`);
    expect(some(/answer-mode>automatic</)).toBeDefined();
  });

  scenario('a body that was sent is invalid once a name in it is changed', CAST, async ({ crew, uri }) => {
    const { onMessage, some } = listen();
    await connect(uri('fire'), await crew(['ann', 'ben'], ['fire'], { onMessage }));
    for (const name of [/session-type/g, /mcpttURI/g, /(?<=<\/?)status/g, /entity(?==)/g]) {
      const { type, text } = some(new RegExp(name.source));
      expect(schemaFaults(type, text.replaceAll(name, 'other')), `${name}`).not.toEqual([]);
    }
  });
});
