import { describe, expect, it } from 'vitest';
import { writeAffiliationPidf } from './affiliation-pidf';
import { isAliasPidf, readAliasPidf, writeAliasPidf } from './alias-pidf';

const entity = 'sip:ann@example.org';
const ALIASES = 'xmlns:a="urn:3gpp:ns:mcpttPresInfoFA:1.0"';
const GROUPS = 'xmlns:g="urn:3gpp:ns:mcpttPresInfo:1.0"';
const body = (status, namespaces = ALIASES, rest = '') =>
  `<presence ${namespaces} entity="${entity}">${rest}<tuple id="radio"><status>${status}</status></tuple></presence>`;

describe('the body of functional aliases (9A.3.1.2)', () => {
  it('is read back as it was written', () => {
    const aliases = [{ id: 'sip:chief@example.org', status: 'take-over-possible' }, { id: 'tel:+15550100' }];
    const pidf = { entity, clientId: 'radio', pId: '<1>', takeOver: true, aliases };
    expect(readAliasPidf(writeAliasPidf(pidf))).toStrictEqual(pidf);
  });

  it('has each alias once and normalised, and take-over anywhere', () => {
    const twice = ['sip:chief@Example.org', 'chief@example.org'].map(
      (id) => `<a:functionalAlias functionalAliasID="${id}"/>`,
    );
    expect(
      readAliasPidf(body(`${twice.join('')}<a:functionalAlias/>`, ALIASES, '<a:take-over>1</a:take-over>')),
    ).toStrictEqual({
      entity,
      clientId: 'radio',
      takeOver: true,
      aliases: [{ id: 'sip:chief@example.org' }],
    });
  });

  it.each([
    [true, writeAliasPidf({ entity, aliases: [] })],
    [true, body('<functionalAlias functionalAliasID="sip:chief@example.org"/>', '')],
    [true, body('', `${ALIASES} ${GROUPS}`, '<a:p-id-fa>1</a:p-id-fa>')],
    [false, writeAffiliationPidf({ entity, clients: [] })],
    [false, body('<affiliation group="sip:fire@example.org"/>')],
    [false, body('', `${ALIASES} ${GROUPS}`)],
    [false, body('', '')],
  ])('is told from that of affiliations: %s for %s', (isAbout, text) => {
    expect(isAliasPidf(text)).toBe(isAbout);
  });

  it.each([
    ['<a:functionalAlias status="activated"/>', 'has no functionalAliasID attribute'],
    [
      '<a:functionalAlias functionalAliasID="chief"/>',
      'the functionalAliasID of <functionalAlias> is not a URI',
    ],
    ['<a:functionalAlias functionalAliasID="sip:chief@example.org" status="on"/>', 'is not a known one'],
    ['<a:take-over>please</a:take-over>', '<take-over> is not a boolean'],
  ])('is refused with %s', (status, fault) => {
    expect(() => readAliasPidf(body(status))).toThrow(fault);
  });
});
