import { describe, expect, it } from 'vitest';
import { FormatError } from '../format-error';
import { readConferenceInfo, writeConferenceInfo } from './conference-info';

const group = 'sip:fire@example.org';
const crowd = (length) => Array.from({ length }, (_, number) => ({ id: `sip:user${number}@example.org` }));
const body = (content, attributes = `entity="${group}"`) =>
  `<conference-info xmlns="urn:ietf:params:xml:ns:conference-info" ${attributes}>${content}</conference-info>`;

describe('the roster (6.3.3.4)', () => {
  it('is the full state, with one connected endpoint for each user', () => {
    const roster = {
      group,
      users: [{ id: 'sip:a&b@example.org', functionalAlias: 'sip:chief@example.org' }],
    };
    const text = writeConferenceInfo(roster, 7);
    expect(text).toContain(
      `xmlns:mcpttCI="urn:3gpp:ns:mcpttConfInfo:1.0" entity="${group}" state="full" version="7"`,
    );
    expect(text).toContain(
      '<user entity="sip:a&amp;b@example.org"><endpoint entity="sip:a&amp;b@example.org"><status>connected</status>' +
        '<mcpttCI:functional-alias>sip:chief@example.org</mcpttCI:functional-alias></endpoint></user>',
    );
    expect(readConferenceInfo(text)).toEqual({ ...roster, version: 7, userCount: 1 });
  });

  it('lists the first users that fit, and counts all', () => {
    const text = writeConferenceInfo({ group, users: crowd(500) }, 1, 10_000);
    const { users, userCount } = readConferenceInfo(text);
    expect([users, userCount]).toEqual([crowd(users.length), 500]);
    expect(text.length).toBeLessThanOrEqual(10_000);
    expect(text.length).toBeGreaterThan(9500);
  });

  it.each([
    [Infinity, 1000],
    [-1, 0],
  ])('with room for %d bytes lists %d of 1,200 users', (room, listed) => {
    const { users, userCount } = readConferenceInfo(
      writeConferenceInfo({ group, users: crowd(1200) }, 1, room),
    );
    expect([users.length, userCount]).toEqual([listed, 1200]);
  });

  it('is read without those who are not connected', () => {
    const text =
      body(`<users><user entity="sip:Ann@Example.org"/><user entity="sip:ben@example.org" state="deleted"/>
      <user entity="sip:cat@example.org"><endpoint><status>alerting</status></endpoint></user></users>`);
    expect(readConferenceInfo(text)).toStrictEqual({
      group,
      users: [{ id: 'sip:Ann@example.org' }],
      userCount: 1,
    });
  });

  it.each([
    [body('', ''), '<conference-info> has no entity attribute'],
    [body('', `entity="${group}" version="-1"`), 'the version of <conference-info> is not a whole number'],
    [body('<users><user entity="ann"/></users>'), 'the entity of <user> is not a URI'],
    ['<presence/>', 'the root element must be <conference-info>'],
  ])('is refused as %s', (text, fault) => {
    expect(() => readConferenceInfo(text)).toThrow(FormatError);
    expect(() => readConferenceInfo(text)).toThrow(fault);
  });
});
