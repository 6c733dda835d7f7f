import { randomUUID } from 'node:crypto';
import { readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { parse, stringify } from 'yaml';
import { aliasPart, AliasWatch, publishAliases, subscribeToAliases } from '../support/raw-aliases';
import { affiliationsIn, infoPart } from '../support/raw-bodies';
import { connectRaw, FOR_EVER, RawClient } from '../support/raw-client';
import { onEachDeployment } from '../support/scenarios';

const both = ['ann', 'ben'];
const TAKE_OVER = 'allow-takeover-functional-alias-other-user';
const quoting = (response) => ({ 'SIP-If-Match': response.header('SIP-ETag') });

/** A client that is logged on and follows its own aliases. `ask` gives the outcome of a PUBLISH. */
async function holder(world, name, groups = []) {
  const client = await RawClient.ready(world, name, groups);
  const watch = await AliasWatch.start(client);
  const ask = async (aliases, options = {}) => {
    const pId = randomUUID();
    expect((await publishAliases(client, aliases, { pId, ...options })).outcome).toBe('200');
    return watch.outcomeOf(pId);
  };
  return Object.assign(client, { watch, ask });
}

async function editSite({ deployment }, edit) {
  const [path, draft] = [join(deployment.siteDir, 'site.yaml'), join(deployment.siteDir, '..', 'draft')];
  const site = parse(await readFile(path, 'utf8'));
  edit(site);
  await writeFile(draft, stringify(site));
  await rename(draft, path);
}

const groupDocument = (suffix, name, element, alias) => `
<group xmlns="urn:oma:xml:poc:list-service" xmlns:g="urn:3gpp:ns:mcpttGroupInfo:1.0">
<list-service uri="sip:${name}${suffix}@example.org">
<list>${both.map((user) => `<entry uri="sip:${user}${suffix}@example.org"/>`).join('')}</list>
<g:${element}><g:entry><g:uri-entry>sip:${alias}${suffix}@example.org</g:uri-entry></g:entry></g:${element}>
</list-service></group>`;

const [aliases, files] = [{}, {}];
const site = { aliases, affiliation: { keepBy: 'priority' } };

onEachDeployment({ shapes: ['one process'], stacks: ['native'], site, files }, (declare) => {
  let count = 0;
  /** The cast may also have `aliases`, and `guards`: groups by the element and the alias that forbid leaving them. */
  const scenario = (title, { aliases: named = {}, guards = {}, ...cast }, run) => {
    const suffix = `-${++count}`;
    for (const [name, alias] of Object.entries(named))
      aliases[name + suffix] = { ...alias, users: alias.users.map((user) => user + suffix) };
    for (const [name, [element, alias]] of Object.entries(guards))
      files[`groups/${name}${suffix}.xml`] = groupDocument(suffix, name, element, alias);
    declare(title, { ...cast, users: { ann: {}, ben: {}, ...cast.users } }, (world) => run(world, suffix));
  };
  const chief = (more = {}) => ({ aliases: { chief: { users: both, ...more }, medic: { users: ['ann'] } } });

  describe('a PUBLISH of aliases (9A.2.2.2.3)', () => {
    scenario(
      'is notified as under way and then as done, each time with its p-id-fa',
      chief(),
      async (world) => {
        const ann = await holder(world, 'ann');
        const notified = async () => [await ann.watch.next(), ann.watch.notify.element('p-id-fa')];
        expect(ann.watch.first).toEqual({});
        expect((await publishAliases(ann, ['chief'], { pId: 'on' })).header('Expires')).toBe(`${FOR_EVER}`);
        expect(await notified()).toEqual([{ chief: 'activating' }, 'on']);
        expect(await notified()).toEqual([{ chief: 'activated' }, 'on']);
        expect(ann.watch.notify.body).toContain(`entity="${ann.user}"><tuple id="${ann.clientId}">`);
        expect(ann.watch.notify.body).toContain('"urn:3gpp:ns:mcpttPresInfoFA:1.0"');

        await publishAliases(ann, ['chief'], { pId: 'off', headers: { Expires: 0 } });
        expect(await notified()).toEqual([{ chief: 'deactivating' }, 'off']);
        expect(await notified()).toEqual([{}, 'off']);
      },
    );

    scenario(
      'replaces the whole set, and leaves affiliations alone',
      { ...chief(), groups: { fire: both } },
      async (world) => {
        const ann = await holder(world, 'ann', ['fire']);
        expect(await ann.ask(['chief', 'medic'])).toEqual({ chief: 'activated', medic: 'activated' });
        expect(await ann.ask(['medic'])).toEqual({ medic: 'activated' });
        await publishAliases(ann, []);
        expect([await ann.watch.next(), await ann.watch.next()]).toEqual([{ medic: 'deactivating' }, {}]);
        await ann.expectAffiliations(['fire']);
      },
    );

    scenario('gets 404/141, 403, 403/201 and 423, in that order, or 400', chief(), async (world) => {
      const [ann, ben, stranger] = [
        await holder(world, 'ann'),
        await holder(world, 'ben'),
        await RawClient.start(world, 'ben'),
      ];
      const headers = { Expires: 3600 };
      expect((await publishAliases(stranger, ['medic'], { headers, about: ann.user })).outcome).toBe(
        '404/141',
      );
      expect((await publishAliases(ben, ['medic'], { headers, about: ann.user })).outcome).toBe('403');
      expect((await publishAliases(ben, ['chief', 'medic'], { headers })).outcome).toBe('403/201');
      for (const Expires of [3600, undefined]) {
        const response = await publishAliases(ben, ['chief'], { headers: { Expires } });
        expect([response.status, response.header('Min-Expires')]).toEqual([423, `${FOR_EVER}`]);
      }
      const [type, text] = aliasPart(ben, ['chief']);
      const malformed = await ben.affiliate([], { parts: [[type, text.replace(/sip:chief[^"]*/, 'chief')]] });
      expect([malformed.status, malformed.header('Warning')]).toEqual([
        400,
        expect.stringContaining('functionalAliasID'),
      ]);
      expect((await publishAliases(ben, ['chief'], { entity: ann.user })).outcome).toBe('200');
      for (const client of [ann, ben]) expect((await AliasWatch.start(client)).first).toEqual({});
    });

    scenario(
      'is refreshed and removed by its own entity tag',
      { ...chief(), groups: { fire: both } },
      async (world) => {
        const ann = await holder(world, 'ann', ['fire']);
        const again = (response, Expires) =>
          ann.affiliate([], { headers: { ...quoting(response), Expires }, parts: [] });
        const first = await publishAliases(ann, ['chief'], { pId: 'on' });
        await ann.watch.outcomeOf('on');
        const second = await again(first, FOR_EVER);
        expect(await ann.watch.next()).toEqual({ chief: 'activated' });
        expect((await again(first, 0)).outcome).toBe('412');
        expect((await publishAliases(ann, [], { headers: quoting(first) })).outcome).toBe('412');
        expect((await again(second, 0)).outcome).toBe('200');
        expect([await ann.watch.next(), await ann.watch.next()]).toEqual([{ chief: 'deactivating' }, {}]);
        await ann.expectAffiliations(['fire']);
      },
    );
  });

  describe('an alias at its limit (9A.2.2.3.3)', () => {
    scenario(
      "is refused until its holder's last client logs off",
      chief({ maxActivations: 1 }),
      async (world) => {
        const [ann, desk, ben] = await Promise.all(['ann', 'ann', 'ben'].map((name) => holder(world, name)));
        await ann.ask(['chief']);
        await ann.logOff();
        expect(await ben.ask(['chief'], { takeOver: true })).toEqual({});
        await desk.logOff();
        await expect.poll(() => ben.ask(['chief']), { timeout: 20_000 }).toEqual({ chief: 'activated' });
      },
    );

    scenario(
      'is offered to a user with the right, and taken over when it asks',
      {
        ...chief({ maxActivations: 1, takeover: true }),
        users: { ann: { rights: { [TAKE_OVER]: false } }, ben: { rights: { [TAKE_OVER]: true } } },
      },
      async (world) => {
        const [ann, ben] = await Promise.all(both.map((name) => holder(world, name)));
        await ann.ask(['chief', 'medic']);
        expect(await ben.ask(['chief'])).toEqual({ chief: 'take-over-possible' });
        expect(await ben.ask(['chief'], { takeOver: true })).toEqual({ chief: 'activated' });
        expect(await ann.watch.next()).toEqual({ medic: 'activated' });
        expect(await ann.ask(['chief'], { takeOver: true })).toEqual({});
      },
    );
  });

  scenario(
    "a subscription to another user's aliases needs its own right (9A.2.2.2.4)",
    {
      ...chief(),
      users: {
        ann: { rights: { 'allow-request-affiliated-groups': true } },
        ben: { rights: { 'allow-query-functional-alias-other-user': true } },
      },
    },
    async (world) => {
      const [ann, ben] = await Promise.all(both.map((name) => holder(world, name)));
      expect((await subscribeToAliases(ann, ben.user)).response.outcome).toBe('403');
      expect((await ben.subscribe('presence', { parts: [ben.about(ann.user)] })).response.outcome).toBe(
        '403',
      );
      await ann.ask(['chief']);
      const watch = await AliasWatch.start(ben, ann.user);
      expect(watch.first).toEqual({ chief: 'activated' });
      await ann.logOff();
      expect(await watch.next()).toEqual({});
      await ben.logOff();
      await watch.next();
      expect(watch.notify.header('Subscription-State')).toMatch(/^terminated/);
    },
  );

  scenario(
    'an alias is passed on in a call only while it is active',
    { ...chief(), groups: { fire: both, medics: both, police: both } },
    async (world) => {
      const [ann, ben] = await Promise.all(
        both.map((name) => holder(world, name, ['fire', 'medics', 'police'])),
      );
      const aliasSeenIn = async (group) => {
        const info = infoPart({
          'session-type': 'prearranged',
          'mcptt-request-uri': world.uri(group),
          'functional-alias-URI': world.uri('chief'),
        });
        const { called } = await connectRaw(group, [ann, ben], { invite: { parts: [ann.sdp(), info] } });
        return called.request.body.includes(world.uri('chief'));
      };
      expect(await aliasSeenIn('fire')).toBe(false);
      await ann.ask(['chief']);
      expect(await aliasSeenIn('medics')).toBe(true);
      await ann.ask([]);
      expect(await aliasSeenIn('police')).toBe(false);
    },
  );

  describe('a group that names an alias (9.2.2.3.3)', () => {
    /** Asks for these groups, and gives those that the client has in the end. */
    async function groupsAfter(client, groups) {
      const subscription = await client.subscribe('presence');
      await subscription.accept('NOTIFY');
      await client.affiliate(groups);
      for (;;) {
        const entries = affiliationsIn(await subscription.accept('NOTIFY'))[client.clientId];
        if (Object.values(entries).every((status) => status === 'affiliated')) return Object.keys(entries);
      }
    }

    scenario(
      'keeps its holder, within N2, until the alias is given up',
      {
        ...chief(),
        users: { ann: { maxAffiliations: 1 } },
        groups: { medics: { members: both, priority: 9 } },
        guards: { command: ['forbidden-deaffiliation-FAs', 'chief'] },
      },
      async (world) => {
        const ann = await holder(world, 'ann', ['command']);
        await ann.ask(['chief']);
        expect(await groupsAfter(ann, ['medics'])).toEqual([world.uri('command')]);
        await ann.ask([]);
        expect(await groupsAfter(ann, ['medics'])).toEqual([world.uri('medics')]);
      },
    );

    scenario(
      'keeps just one of two last holders who leave at once',
      { ...chief(), guards: { command: ['forbidden-deaffiliation-if-last-FAs', 'chief'] } },
      async (world) => {
        const holders = await Promise.all(both.map((name) => holder(world, name, ['command'])));
        await Promise.all(holders.map((one) => one.ask(['chief'])));
        const left = await Promise.all(holders.map((one) => groupsAfter(one, [])));
        expect(left.flat()).toEqual([world.uri('command')]);
      },
    );
  });

  scenario(
    'with affiliation.keepBy: priority, N2 keeps the groups of highest priority',
    {
      users: { ann: { maxAffiliations: 2, implicitAffiliations: ['low', 'plain', 'middle'] } },
      groups: {
        plain: both,
        low: { members: both, priority: 1 },
        middle: { members: both, priority: 5 },
        high: { members: both, priority: 9 },
        closed: { members: ['ben'], priority: 200 },
      },
    },
    async (world) => {
      const ann = await RawClient.ready(world, 'ann');
      await ann.expectAffiliations(['low', 'middle']);
      await ann.affiliate(['closed', 'low', 'middle', 'high']);
      await ann.expectAffiliations(['middle', 'high']);
    },
  );

  scenario(
    'a changed site withdraws aliases and affiliations, and a lowered N2 waits for the next request',
    { ...chief(), groups: { fire: both, medics: both, police: both, gone: both } },
    async (world, suffix) => {
      const [ann, ben] = await Promise.all(
        both.map((name) => holder(world, name, ['fire', 'medics', 'police', 'gone'])),
      );
      await Promise.all([ann.ask(['chief', 'medic']), ben.ask(['chief'])]);
      await editSite(world, ({ aliases, groups, users }) => {
        aliases[`chief${suffix}`].users = [`ben${suffix}`];
        delete aliases[`medic${suffix}`];
        groups[`fire${suffix}`] = [`ben${suffix}`];
        groups[`police${suffix}`] = { members: groups[`police${suffix}`], disabled: true };
        delete groups[`gone${suffix}`];
        users[`ann${suffix}`].maxAffiliations = 1;
      });
      await ann.watch.next();
      expect(await ann.watch.next()).toEqual({});
      await ann.expectAffiliations(['medics', 'police']);
      await ben.expectAffiliations(['fire', 'medics', 'police']);
      expect((await AliasWatch.start(ben)).first).toEqual({ chief: 'activated' });
      await ann.affiliate(['medics', 'police']);
      await ann.expectAffiliations(['medics']);
    },
  );
});
