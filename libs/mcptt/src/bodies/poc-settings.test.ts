import { describe, expect, it } from 'vitest';
import { readPocSettings, writePocSettings, type PocSettingsEntity } from './poc-settings';

const settings = (content: string): string =>
  `<poc-settings><entity id="c">${content}</entity></poc-settings>`;

describe('poc-settings', () => {
  it('reads back the entities that it writes', () => {
    const entities: PocSettingsEntity[] = [
      { clientId: 'urn:uuid:1', answerMode: 'automatic', profileIndex: 0 },
      { clientId: 'urn:uuid:2', answerMode: 'manual' },
      { clientId: 'urn:uuid:3' },
    ];
    expect(readPocSettings(writePocSettings(entities))).toStrictEqual(entities);
  });

  it.each([
    ['<am-settings><answer-mode>Auto-Answer</answer-mode></am-settings>', { answerMode: 'automatic' }],
    ['<answer-mode/><answer-mode>manual-answer</answer-mode>', { answerMode: 'manual' }],
    ['<selected-user-profile-index>3</selected-user-profile-index>', { profileIndex: 3 }],
    ['<am-settings/><multiplex-support>false</multiplex-support>', {}],
  ])('tolerates %s', (content, expected) => {
    expect(readPocSettings(settings(content))).toStrictEqual([{ clientId: 'c', ...expected }]);
  });

  it.each([
    [settings('<answer-mode>never</answer-mode>'), 'must be automatic or manual'],
    [settings('<user-profile-index>-1</user-profile-index>'), 'must be a whole number'],
    ['<poc-settings><entity/></poc-settings>', '<entity> has no id'],
    ['<mcpttinfo/>', 'must be <poc-settings>'],
  ])('refuses %s', (text, cause) => {
    expect(() => readPocSettings(text)).toThrow(cause);
  });
});
