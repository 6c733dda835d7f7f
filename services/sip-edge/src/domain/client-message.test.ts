import { FormatError, writeAffiliationCommand, writeLocationReport, writeMcpttInfo } from '@wilco/mcptt';
import { createRequest, header } from '@wilco/sip';
import { expect, test } from 'vitest';
import { edge } from '../../test/leg-rehearsal';
import { Bodies } from './bodies';
import { readMessage } from './client-message';

const FIRE = 'sip:fire@example.org';
const part = (name, body) => ({ contentType: `application/vnd.3gpp.mcptt-${name}+xml`, body });
const info = (fields) => part('info', writeMcpttInfo(fields));
const command = (affiliate) =>
  part('affiliation-command', writeAffiliationCommand({ affiliate, deaffiliate: [] }));
const LOCATION = part('location-info', writeLocationReport({ latitude: 1, longitude: 2 }, 'NonEmergency'));
const BROKEN = part('location-info', '<location-info>');

const read = (parts, group?) =>
  readMessage(edge, new Bodies(createRequest('MESSAGE', 'sip:a', { from: 'sip:b', parts })), group);

test.each([
  ['an alert', [info({ requestUri: FIRE, alert: true }), LOCATION], 'emergency'],
  ['an alert with a broken location', [info({ requestUri: FIRE, alert: true }), BROKEN], 'emergency'],
  ['an alert that names no group', [info({ alert: true }), LOCATION], 'emergency'],
  ['the end of an alert', [info({ requestUri: FIRE, alert: false }), BROKEN], 'emergency'],
  ['the end of an emergency', [info({ requestUri: FIRE, emergency: false })], 'emergency'],
  ['the end of an imminent peril', [info({ requestUri: FIRE, imminentPeril: false })], 'emergency'],
  ['a command', [info({ requestUri: 'sip:ben@example.org' }), command([FIRE])], 'command'],
  [
    'a command with a false alert-ind',
    [info({ requestUri: 'sip:b@c', alert: false }), command([FIRE])],
    'command',
  ],
  ['a report', [LOCATION], 'location'],
  ['a report with a false alert-ind', [info({ alert: false }), LOCATION], 'location'],
])('%s is taken as such', (_, parts, kind) => expect(read(parts).kind).toBe(kind));

test('the group may be the Request-URI, and no token is passed on', () => {
  expect(read([info({ alert: true, accessToken: 'secret' })], FIRE).info).toEqual({
    alert: true,
    requestUri: FIRE,
  });
});

test('a broken report on its own is malformed', () => expect(() => read([BROKEN])).toThrow(FormatError));

test.each([
  [[], 400, /needs an emergency indicator/],
  [[info({ requestUri: FIRE })], 400, /needs an emergency indicator/],
  [
    [info({ requestUri: FIRE, alert: false, requestType: 'private-call-call-back-request' })],
    403,
    /100 .*call-back/,
  ],
  [[command(Array.from({ length: 300 }, (_, index) => `sip:group-${index}@example.org`))], 413, /8192 bytes/],
])('any other is refused with its cause', (parts, status, cause) => {
  const reply = read(parts);
  expect([reply.status, header(reply, 'Warning')]).toEqual([status, expect.stringMatching(cause)]);
});
