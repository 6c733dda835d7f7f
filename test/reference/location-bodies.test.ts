import { ContentType, readLocation, writeAffiliationCommand, writeLocationReport } from '@wilco/mcptt';
import { expect, test } from 'vitest';
import { schemaFaults } from '../support/schemas';

const report = writeLocationReport({ latitude: 0, longitude: 0xffffff }, 'Emergency');

test('a location report is valid as written, and as passed on', () => {
  const spaced = report.replace('<CurrentLocation>', '\n\n<CurrentLocation>');
  for (const body of [report, readLocation(spaced).body])
    expect(schemaFaults(ContentType.locationInfo, body)).toEqual([]);
  expect(schemaFaults(ContentType.locationInfo, report.replaceAll('threebytes', 'other'))).not.toEqual([]);
});

test('an affiliation command, for which there is no schema here, is well-formed', () => {
  const body = writeAffiliationCommand({ affiliate: ['sip:a&b@example.org'], deaffiliate: ['tel:g7'] });
  expect(schemaFaults(ContentType.affiliationCommand, body)).toEqual([]);
});
