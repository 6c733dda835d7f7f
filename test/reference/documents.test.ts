import { readFileSync } from 'node:fs';
import { decodeText, inspectUserProfile } from '@wilco/mcptt';
import { describe, expect, it } from 'vitest';

const REPOSITORY = new URL('../../', import.meta.url);
const sample = (name: string): string =>
  decodeText(readFileSync(new URL(`../shared/samples/${name}`, REPOSITORY)));

describe("the MCOP client's user profile", () => {
  it('is read without a fault or a warning', () => {
    const { document, faults, warnings } = inspectUserProfile(sample('mcop-user-profile.xml'));
    expect({ faults, warnings }).toEqual({ faults: [], warnings: [] });
    expect(document).toEqual({
      user: 'sip:police_chief@organization.org',
      index: 0,
      preselected: true,
      enabled: true,
      displayName: 'Police Chief',
      organisation: 'organization.org',
      participantType: 'First Responder (Any text)',
      maxAffiliations: 200,
      groups: ['sip:police_heads@organization.org'],
      // Written there without its scheme.
      implicitAffiliations: ['sip:police_heads@organization.org'],
      rights: [],
      remoteGroupSelectionUsers: [],
      functionalAliases: [],
    });
  });
});
