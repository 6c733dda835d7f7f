import { describe, expect, it } from 'vitest';
import { FormatError } from '../format-error';
import { toMcpttId } from '../identity';
import { groupAllows, memberOf } from './group-document';
import { inspectGroupDocument, readGroupDocument } from './read-group-document';

const SPEECH =
  '<x:supported-services><x:service enabler="urn:urn-7:3gpp-service.ims.icsi.mcptt">' +
  '<x:group-media><m:mcptt-speech/></x:group-media></x:service></x:supported-services>';

/** The content begins on line 3. */
const group = (content: string, services = SPEECH): string =>
  `<group xmlns="urn:oma:xml:poc:list-service" xmlns:m="urn:3gpp:ns:mcpttGroupInfo:1.0" xmlns:p="urn:ietf:params:xml:ns:common-policy" xmlns:x="urn:oma:xml:xdm:extensions">
  <list-service uri="sip:yard@rail.example">
  ${content}${services}</list-service></group>`;

const ida = toMcpttId('sip:ida@rail.example');
const jon = toMcpttId('sip:jon@rail.example');
const stranger = toMcpttId('sip:kim@rail.example');
const MEMBERS = `<list><entry uri="${ida}"/><entry uri="${jon}"/></list>`;

const rule = (conditions: string, actions: string): string =>
  `<p:rule id="r"><p:conditions>${conditions}</p:conditions><p:actions>${actions}</p:actions></p:rule>`;
const withRules = (...rules: string[]): string => `${MEMBERS}<p:ruleset>${rules.join('')}</p:ruleset>`;
const named = (user: string): string => `<p:identity><p:one id="${user}"/></p:identity>`;
const INITIATE = '<allow-initiate-conference>true</allow-initiate-conference>';

describe('a group document', () => {
  it('gives its settings, with durations in milliseconds', () => {
    const tng1 = 'timeout-for-acknowledgement-of-required-members';
    const document = group(`<display-name>Shunting
        yard</display-name>
      <m:on-network-invite-members>1</m:on-network-invite-members>
      <m:on-network-disabled/>
      <m:on-network-max-participant-count>12</m:on-network-max-participant-count>
      <m:on-network-minimum-number-to-start>2</m:on-network-minimum-number-to-start>
      <m:on-network-hang-timer>PT7.5S</m:on-network-hang-timer>
      <m:on-network-maximum-duration>PT2H</m:on-network-maximum-duration>
      <m:on-network-${tng1}>PT9S</m:on-network-${tng1}>
      <m:on-network-action-upon-expiration-of-${tng1}>abandon</m:on-network-action-upon-expiration-of-${tng1}>
      <m:preferred-voice-encodings><m:encoding name="EVS"/><m:encoding name="AMR-WB"/></m:preferred-voice-encodings>
      <m:protect-media>false</m:protect-media>`);
    expect(readGroupDocument(document)).toMatchObject({
      id: 'sip:yard@rail.example',
      displayName: 'Shunting yard',
      kind: 'prearranged',
      disabled: true,
      maxParticipants: 12,
      minimumToStart: 2,
      hangTimerMs: 7_500,
      maxDurationMs: 7_200_000,
      requiredMembersTimeoutMs: 9_000,
      onRequiredMembersTimeout: 'abandon',
      voiceEncodings: ['EVS', 'AMR-WB'],
      protectMedia: false,
    });
  });

  it('is an enabled, unlimited chat group unless it says otherwise', () => {
    expect(readGroupDocument(group(''))).toMatchObject({
      kind: 'chat',
      disabled: false,
      maxParticipants: undefined,
    });
  });

  it('gives the settings of each member', () => {
    const document = readGroupDocument(
      group(`<list><entry uri=" SIP:ida@Rail.Example "><m:user-priority>9</m:user-priority><m:on-network-required/></entry>
        <entry uri="${jon}"><m:on-network-recvonly/></entry></list>`),
    );
    expect(memberOf(document, ida)).toMatchObject({ priority: 9, required: true, receiveOnly: false });
    expect(memberOf(document, jon)).toMatchObject({
      priority: undefined,
      required: false,
      receiveOnly: true,
    });
    expect(memberOf(document, stranger)).toBeUndefined();
  });

  it('names the temporary group that it is part of', () => {
    const document = group(`<m:on-network-regrouped temporary-MCPTT-group-ID="sip:all@rail.example">
      <m:constituent-MCPTT-group-IDs><m:constituent-MCPTT-group-ID>sip:yard@rail.example</m:constituent-MCPTT-group-ID>
      </m:constituent-MCPTT-group-IDs></m:on-network-regrouped>`);
    expect(readGroupDocument(document).regrouped).toEqual({
      temporaryGroup: 'sip:all@rail.example',
      constituents: ['sip:yard@rail.example'],
    });
  });

  const OLDER = '<invite-members>true</invite-members><max-participant-count>4</max-participant-count>';

  it('is read in the older spellings', () => {
    const document = readGroupDocument(group(`${OLDER}<disabled>true</disabled>`));
    expect(document).toMatchObject({ kind: 'prearranged', maxParticipants: 4, disabled: true });
    expect(readGroupDocument(group('<disabled>false</disabled>')).disabled).toBe(false);
  });

  it('lets the current spelling win over the older one', () => {
    const current = '<m:on-network-invite-members>false</m:on-network-invite-members>';
    expect(readGroupDocument(group(OLDER + current)).kind).toBe('chat');
  });

  it('reads the same under other prefixes', () => {
    const plain = group(withRules(rule('<is-list-member/>', INITIATE)));
    const prefixed = plain
      .replace(/(<\/?|xmlns:)m\b/g, '$1ns7')
      .replace(/<(\/?)([\w-]+[ />])/g, '<$1oma:$2')
      .replace('xmlns=', 'xmlns:oma=');
    expect(prefixed).toContain('<oma:is-list-member/>');
    expect(readGroupDocument(prefixed)).toEqual(readGroupDocument(plain));
  });

  it('passes over elements that are of no use here', () => {
    const unused =
      '<m:owner>Rail</m:owner><m:off-network-hang-timer>soon</m:off-network-hang-timer><v:k xmlns:v="urn:v"/>';
    expect(inspectGroupDocument(group(unused))).toEqual(inspectGroupDocument(group('')));
  });
});

describe('the rights in a group', () => {
  it('go to members, and to nobody else, by is-list-member', () => {
    const document = readGroupDocument(group(withRules(rule('<is-list-member/>', INITIATE))));
    expect([ida, jon, stranger].map((user) => groupAllows(document, user, 'initiate'))).toEqual([
      true,
      true,
      false,
    ]);
    expect(groupAllows(document, ida, 'join')).toBe(false);
  });

  it('are granted by one rule even when another says false', () => {
    const document = readGroupDocument(
      group(
        withRules(
          rule('<is-list-member/>', '<join-handling>false</join-handling>'),
          rule(named(jon), '<join-handling>true</join-handling>'),
        ),
      ),
    );
    expect([ida, jon].map((user) => groupAllows(document, user, 'join'))).toEqual([false, true]);
  });

  it('do not let a named outsider start a call', () => {
    const document = readGroupDocument(group(withRules(rule(named(stranger), INITIATE))));
    expect(groupAllows(document, stranger, 'initiate')).toBe(false);
  });

  it('let nobody call in a group without MCPTT speech, with a warning', () => {
    const text = group(withRules(rule('<is-list-member/>', INITIATE)), '');
    expect(groupAllows(readGroupDocument(text), ida, 'initiate')).toBe(false);
    expect(inspectGroupDocument(text).warnings).toEqual([
      { line: 2, cause: expect.stringContaining('lets nobody call') },
    ]);
  });
});

describe('a faulty group document', () => {
  it('gives every fault with its line', () => {
    const { faults } = inspectGroupDocument(
      group(`<m:on-network-hang-timer>30</m:on-network-hang-timer>
        <list><entry/>
        <entry uri="${ida}"><m:user-priority>256</m:user-priority></entry></list>`),
    );
    expect(faults).toEqual([
      { line: 3, cause: '<on-network-hang-timer>: must be a duration such as PT30S, not "30"' },
      { line: 4, cause: '<entry> has no uri attribute' },
      { line: 5, cause: '<user-priority>: must be a whole number from 0 to 255, not "256"' },
    ]);
  });

  it.each([
    ['another root', '<roster/>', 'the root element must be <group>, not <roster>'],
    ['no group', '<group/>', 'has no <list-service>'],
    ['an unclosed element', group('<list>'), 'malformed XML'],
    ['a DOCTYPE', `<!DOCTYPE group>${group('')}`, 'DOCTYPE'],
  ])('is refused for %s', (_, text, cause) => {
    expect(() => readGroupDocument(text)).toThrow(FormatError);
    expect(() => readGroupDocument(text)).toThrow(cause);
  });

  it.each([
    ['a misspelt element', '<m:on-network-disabeld/>', 'did you mean <on-network-disabled>?'],
    ['a foreign namespace', '<on-network-disabled xmlns="urn:v"/>', 'its namespace urn:v is not known'],
    ['a timer of zero', '<m:on-network-hang-timer>PT0S</m:on-network-hang-timer>', 'read as not set'],
    ['a repeated member', MEMBERS.replace(jon, ida), 'repeats the member'],
    ['a rule for nobody', withRules(rule('', INITIATE)), 'applies to nobody'],
  ])('only warns of %s', (_, content, cause) => {
    expect(inspectGroupDocument(group(content))).toMatchObject({
      faults: [],
      warnings: [{ line: 3, cause: expect.stringContaining(cause) }],
    });
  });
});

it.each(['', 'PT0S', 'infinite', 'PT4294967295S', `P${'9'.repeat(30)}Y`])(
  'reads a TNG1 of "%s" as infinite',
  (text) => {
    const name = 'm:on-network-timeout-for-acknowledgement-of-required-members';
    const { document, faults, warnings } = inspectGroupDocument(group(`<${name}>${text}</${name}>`));
    expect([document.requiredMembersTimeoutMs, faults, warnings]).toEqual([undefined, [], []]);
  },
);
