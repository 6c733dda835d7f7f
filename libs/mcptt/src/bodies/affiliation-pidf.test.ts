import { describe, expect, it } from 'vitest';
import { affiliationPidfSchema, readAffiliationPidf, writeAffiliationPidf } from './affiliation-pidf';

const presence = (tuples: string): string => `<presence entity="sip:ida@harbour.test">${tuples}</presence>`;
const withAffiliation = (attributes: string): string =>
  presence(`<tuple id="c"><status><affiliation ${attributes}/></status></tuple>`);

describe('the affiliation PIDF', () => {
  const pidf = affiliationPidfSchema.parse({
    entity: 'sip:Ida@HARBOUR.test',
    pId: 'a&b',
    clients: [
      {
        clientId: 'urn:uuid:AB',
        groups: [
          {
            group: 'sip:pilots@harbour.test',
            status: 'affiliated',
            expiresAt: Date.UTC(2161, 4, 6, 7, 8, 9),
          },
          { group: 'tel:g7' },
        ],
      },
      { clientId: 'urn:uuid:CD', groups: [] },
    ],
  });

  it('reads back what it writes, with the entity and the client IDs letter for letter', () => {
    expect(readAffiliationPidf(writeAffiliationPidf(pidf))).toStrictEqual(pidf);
  });

  it('writes the expiry as a date and time', () => {
    expect(writeAffiliationPidf(pidf)).toContain(
      '<mcpttPI10:affiliation group="sip:pilots@harbour.test" status="affiliated" expires="2161-05-06T07:08:09Z"/>',
    );
  });

  it('counts a repeated client or group once, and an empty element not at all', () => {
    const text = presence(`<tuple id="c"><affiliation group="sip:a@x.test"/><affiliation/></tuple>
      <tuple id="c"><status><affiliation group="sip:a@X.TEST"/><affiliation group="b@x.test"/></status></tuple>`);
    expect(readAffiliationPidf(text).clients).toStrictEqual([
      { clientId: 'c', groups: [{ group: 'sip:a@x.test' }, { group: 'sip:b@x.test' }] },
    ]);
  });

  it.each([
    ['status="de-affiliating"', { status: 'deaffiliating' }],
    ['expires="2031-02-03T04:05:06"', { expiresAt: Date.UTC(2031, 1, 3, 4, 5, 6) }],
    ['expires="2031-02-03T04:05:06.5+02:00"', { expiresAt: Date.UTC(2031, 1, 3, 2, 5, 6, 500) }],
    ['status="" expires=""', {}],
  ])('reads %s', (attributes, expected) => {
    const { clients } = readAffiliationPidf(withAffiliation(`group="tel:g7" ${attributes}`));
    expect(clients[0]?.groups).toStrictEqual([{ group: 'tel:g7', ...expected }]);
  });

  it.each([
    ['<presence/>', '<presence> has no entity'],
    ['<presence entity="ida"/>', 'the entity of <presence> is not a URI'],
    [presence('<tuple/>'), '<tuple> has no id'],
    [presence('<tuple id="a b"/>'), 'not a client ID'],
    [withAffiliation('client="c"'), '<affiliation> has no group'],
    [withAffiliation('group="pilots"'), 'the group of <affiliation> is not a URI'],
    [withAffiliation('group="tel:g7" status="keen"'), 'the status of <affiliation>'],
    [withAffiliation('group="tel:g7" expires="3600"'), 'not a date and time'],
    [withAffiliation('group="tel:g7" expires="2031-13-01T00:00:00Z"'), 'not a date and time'],
  ])('refuses %s', (text, cause) => {
    expect(() => readAffiliationPidf(text)).toThrow(cause);
  });
});
