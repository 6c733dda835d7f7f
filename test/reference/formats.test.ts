import { readFileSync } from 'node:fs';
import {
  ContentType,
  readSdp,
  requestTypeSchema,
  toClientId,
  toGroupId,
  toMcpttId,
  writeAffiliationPidf,
  writeAliasPidf,
  writeAnswer,
  writeClientFilter,
  writeConferenceInfo,
  writeMcpttInfo,
  writePocSettings,
  type McpttInfo,
} from '@wilco/mcptt';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { referenceFile, schemaFaults } from '../support/schemas';

const alice = toMcpttId('sip:alice@example.org');
const fire = toGroupId('sip:fire@example.org');
const clientId = toClientId('urn:uuid:0d5c1f0e-52a3-4f6b-8a55-3b0e7c9d1a24');

const fullInfo: Required<McpttInfo> = {
  accessToken: 'a.b.c',
  sessionType: 'prearranged',
  requestUri: fire,
  callingUserId: alice,
  calledPartyId: alice,
  callingGroupId: fire,
  required: true,
  emergency: true,
  alert: false,
  imminentPeril: false,
  broadcast: true,
  organisation: 'Fire & Rescue <North>',
  associatedGroupId: fire,
  originatedBy: alice,
  clientId,
  alertReceived: true,
  requestType: 'group-selection-change-request',
  functionalAlias: 'sip:commander@example.org',
  multipleDevices: true,
};

const pidf = writeAffiliationPidf({
  entity: alice,
  pId: '1',
  clients: [
    { clientId, groups: [{ group: fire, status: 'affiliated', expiresAt: 1_900_000_000_000 }] },
    { clientId: toClientId(alice), groups: [] },
  ],
});

describe('the XML that we write', () => {
  it('is valid mcptt-info with every parameter, and with any choice of them', () => {
    expect(schemaFaults(ContentType.mcpttInfo, writeMcpttInfo(fullInfo))).toEqual([]);
    fc.assert(
      fc.property(fc.subarray(Object.entries(fullInfo)), (entries) => {
        expect(schemaFaults(ContentType.mcpttInfo, writeMcpttInfo(Object.fromEntries(entries)))).toEqual([]);
      }),
      { seed: 24379, numRuns: 200 },
    );
  });

  it.each(requestTypeSchema.options)('is valid mcptt-info with the request type %s', (requestType) => {
    expect(schemaFaults(ContentType.mcpttInfo, writeMcpttInfo({ requestType }))).toEqual([]);
  });

  it('is valid PIDF, tuple ids aside', () => {
    expect(schemaFaults(ContentType.pidf, pidf)).toEqual([]);
    expect(schemaFaults(ContentType.pidf, writeAffiliationPidf({ entity: alice, clients: [] }))).toEqual([]);
  });

  it('is valid PIDF for functional aliases', () => {
    const aliases = [{ id: 'sip:chief@example.org', status: 'take-over-possible' as const }];
    for (const more of [{ aliases: [] }, { clientId, aliases, pId: '1', takeOver: true }])
      expect(schemaFaults(ContentType.pidf, writeAliasPidf({ entity: alice, ...more }))).toEqual([]);
  });

  it('is valid conference-info, empty, whole and cut short', () => {
    const users = [
      { id: alice, functionalAlias: 'sip:chief@example.org' },
      { id: toMcpttId('tel:+15550100') },
    ];
    for (const body of [
      writeConferenceInfo({ group: fire, users: [] }, 1),
      writeConferenceInfo({ group: fire, users }, 2),
      writeConferenceInfo({ group: fire, users }, 3, 550),
    ])
      expect(schemaFaults(ContentType.conferenceInfo, body)).toEqual([]);
  });

  it('is well-formed where no schema is published', () => {
    const settings = writePocSettings([{ clientId, answerMode: 'automatic', profileIndex: 1 }]);
    expect(schemaFaults(ContentType.pocSettings, settings)).toEqual([]);
    expect(schemaFaults(ContentType.simpleFilter, writeClientFilter([clientId]))).toEqual([]);
  });
});

describe('a wrong document', () => {
  const info = writeMcpttInfo(fullInfo);

  it.each([
    ['a boolean that is none', ContentType.mcpttInfo, info.replace('>true<', '>yes<'), /'yes'/],
    [
      'a misspelt element',
      ContentType.mcpttInfo,
      info.replaceAll('session-type', 'sessiontype'),
      /sessiontype/,
    ],
    ['no namespace', ContentType.mcpttInfo, info.replace(/ xmlns="[^"]*"/, ''), /mcpttinfo/],
    ['no entity', ContentType.pidf, pidf.replace(/ entity="[^"]*"/, ''), /'entity' is required/],
    ['a tuple without an id', ContentType.pidf, pidf.replace(/ id="[^"]*"/, ''), /'id' is required/],
    ['a tuple without status', ContentType.pidf, pidf.replace('<status/>', ''), /status/],
    ['an element left open', ContentType.pocSettings, '<poc-settings><entity></poc-settings>', /entity/],
  ])('is faulted for %s', (_, contentType, body, fault) => {
    expect(schemaFaults(contentType, body).join('\n')).toMatch(fault);
  });
});

describe("another client's SDP offer", () => {
  const offer = readFileSync(referenceFile('samples/openmcx-client-offer.sdp'), 'utf8');

  it('is read as bandwidth-efficient speech and a floor stream with its own SSRC', () => {
    const address = '172.21.0.15';
    expect(readSdp(offer)).toStrictEqual({
      speech: {
        address,
        port: 20124,
        formats: [{ payloadType: 96, octetAlign: false }],
        direction: 'sendrecv',
      },
      floor: { address, port: 20126, floorSsrc: 3166165441 },
    });
  });

  it('is answered stream for stream', () => {
    const answer = writeAnswer(offer, readSdp(offer), { sessionId: 1, version: 1, address: '127.0.0.1' });
    expect(answer.match(/^m=.*/gm)).toEqual(offer.match(/^m=.*/gm));
  });
});
