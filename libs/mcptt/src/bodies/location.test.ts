import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FormatError } from '../format-error';
import { locationSchema, LONGEST_LOCATION_BYTES, readLocation, writeLocationReport } from './location';

const SEED = 24379;
const report = (current, type = 'Emergency') =>
  `<location-info xmlns="urn:3gpp:ns:mcpttLocationInfo:1.0"><Report ReportType="${type}"><CurrentLocation>${current}</CurrentLocation></Report></location-info>`;
const point = (longitude, latitude = '<threebytes>2</threebytes>', attributes = '') =>
  `<CurrentCoordinate><longitude${attributes}>${longitude}</longitude><latitude>${latitude}</latitude></CurrentCoordinate>`;
const CELL = `<NeighbouringEcgi><Ecgi>001001${'0'.repeat(28)}</Ecgi></NeighbouringEcgi>`;

test('reads back any position that it writes', () => {
  const coordinate = fc.integer({ min: 0, max: 0xffffff });
  const property = fc.property(coordinate, coordinate, (latitude, longitude) => {
    const body = writeLocationReport({ latitude, longitude }, 'NonEmergency');
    expect(readLocation(body)).toEqual({ body, position: { latitude, longitude } });
  });
  fc.assert(property, { seed: SEED });
});

test('reads the bare numbers of Release 13', () => {
  expect(readLocation(report(point('1', '2'))).position).toEqual({ longitude: 1, latitude: 2 });
});

test.each([
  ['cells only', CELL],
  ['an encrypted coordinate', point('1', '2', ' type="Encrypted"')],
  ['degrees', point('4.35')],
  ['a number beyond three bytes', point('16777216')],
  ['an empty coordinate', point('')],
])('keeps a report with %s, without a position', (_, current) => {
  expect(readLocation(report(current))).toEqual({ body: report(current) });
});

test('makes it fit to send: UTF-8, and no blank line', () => {
  const { body } = readLocation(
    `\n<?xml version='1.0' encoding='ISO-8859-1'?>\n\n${report('\n \t\r\n\r\r')}\n`,
  );
  expect(body).toBe(`<?xml version="1.0" encoding="UTF-8"?>\r\n${report('\r\n')}`);
});

test('cuts a long report down to its position, and refuses one that has none', () => {
  const position = { longitude: 1, latitude: 2 };
  expect(readLocation(report(CELL.repeat(100) + point('1')))).toEqual({
    body: writeLocationReport(position, 'Emergency'),
    position,
  });
  expect(() => readLocation(report(CELL.repeat(100)))).toThrow(/longer than 4096 bytes/);
});

test.each(['<location-info><Request RequestId="1"/></location-info>', '<mcpttinfo/>', ''])(
  'refuses %j',
  (text) => {
    expect(() => readLocation(text)).toThrow(FormatError);
  },
);

test('gives a damaged report a FormatError, or a body that reads the same again', () => {
  const whole = writeLocationReport({ latitude: 123456, longitude: 654321 }, 'Emergency');
  const splinter = fc.oneof(
    fc.string({ maxLength: 4 }),
    fc.constantFrom('\n\n', '\r', '9999', '-', '<a/>', ' '.repeat(5000)),
  );
  const property = fc.property(fc.nat(whole.length), fc.nat(3), splinter, (at, cut, text) => {
    let location;
    try {
      location = readLocation(whole.slice(0, at) + text + whole.slice(at + cut));
    } catch (error) {
      return void expect(error).toBeInstanceOf(FormatError);
    }
    expect(readLocation(location.body)).toEqual(locationSchema.parse(location));
    expect(location.body).not.toMatch(/\n\s*\n/);
    expect(Buffer.byteLength(location.body)).toBeLessThanOrEqual(LONGEST_LOCATION_BYTES);
  });
  fc.assert(property, { seed: SEED, numRuns: 1000 });
});
