import { describe, expect, it } from 'vitest';
import { inspectServiceConfiguration, readServiceConfiguration } from './read-service-configuration';
import { DEFAULT_SERVICE_CONFIGURATION } from './service-configuration';

/** The content begins on line 2. */
const configuration = (content: string): string =>
  `<service-configuration-info xmlns="urn:3gpp:ns:mcpttServiceConfig:1.0"><service-configuration-params>
    <on-network>${content}</on-network></service-configuration-params></service-configuration-info>`;

const normalPriority = (namespace: string): string =>
  `<normal-resource-priority><resource-priority-namespace>${namespace}</resource-priority-namespace>
    <resource-priority-priority>3</resource-priority-priority></normal-resource-priority>`;

describe('a service configuration', () => {
  it('sets the floor timers that it names and keeps the defaults of the others', () => {
    const text = configuration(`<transmit-time><time-limit>PT1M</time-limit></transmit-time>
      <fc-timers-counters><T1-end-of-rtp-media>PT2S</T1-end-of-rtp-media>
      <T3-stop-talking-grace>PT0S</T3-stop-talking-grace><C20-floor-granted>5</C20-floor-granted></fc-timers-counters>`);
    expect(readServiceConfiguration(text).floor).toEqual({
      ...DEFAULT_SERVICE_CONFIGURATION.floor,
      t1Ms: 2_000,
      t2Ms: 60_000,
      t3Ms: 0,
      c20: 5,
    });
  });

  it('keeps the default of a timer that is zero, with a warning', () => {
    const text = configuration(
      '<fc-timers-counters><T8-floor-revoke>PT0S</T8-floor-revoke></fc-timers-counters>',
    );
    expect(inspectServiceConfiguration(text)).toMatchObject({
      document: { floor: { t8Ms: 1_000 } },
      warnings: [{ line: 2 }],
    });
  });

  it('turns protection on unless it says otherwise, which having no document does not', () => {
    const text = configuration(
      '<signalling-protection><integrity-protection>false</integrity-protection></signalling-protection>',
    );
    expect(readServiceConfiguration(text).protection).toMatchObject({
      confidentiality: true,
      integrity: false,
    });
    expect(DEFAULT_SERVICE_CONFIGURATION.protection.confidentiality).toBe(false);
  });

  it('joins the two parts of a resource priority', () => {
    expect(readServiceConfiguration(configuration(normalPriority('mcpttq'))).resourcePriority).toEqual({
      emergency: 'mcpttp.15',
      imminentPeril: 'mcpttp.10',
      normal: 'mcpttq.3',
    });
  });

  it('refuses a resource priority that would break its SIP header', () => {
    expect(() => readServiceConfiguration(configuration(normalPriority('a&#10;b')))).toThrow(
      'must be one word',
    );
  });

  it('gives the additions of later releases', () => {
    const text = configuration(`<anyExt><max-simultaneous-authorizations>2</max-simultaneous-authorizations>
      <functional-alias-list><functional-alias-entry><functional-alias>sip:driver@rail.example</functional-alias>
      <mcptt-user-list><entry><uri-entry>sip:ida@rail.example</uri-entry></entry></mcptt-user-list>
      </functional-alias-entry></functional-alias-list></anyExt>`);
    expect(readServiceConfiguration(text)).toMatchObject({
      maxAuthorisations: 2,
      functionalAliases: [
        { id: 'sip:driver@rail.example', allowTakeover: false, users: ['sip:ida@rail.example'] },
      ],
    });
  });

  it('gives a fault with its line', () => {
    const text = configuration('<num-levels-priority-hierarchy>3</num-levels-priority-hierarchy>');
    expect(inspectServiceConfiguration(text).faults).toEqual([
      { line: 2, cause: '<num-levels-priority-hierarchy>: must be a whole number from 4 to 256, not "3"' },
    ]);
  });
});

it.each([
  ['PT2M', 120_000],
  ['PT0S', undefined],
  ['INF', undefined],
  ['P99Y', undefined],
])('reads a TNG2 of %s as %s', (text, limit) => {
  const content = `<emergency-call><group-time-limit>${text}</group-time-limit></emergency-call>`;
  expect(readServiceConfiguration(configuration(content)).emergencyGroupTimeLimitMs).toBe(limit);
});
