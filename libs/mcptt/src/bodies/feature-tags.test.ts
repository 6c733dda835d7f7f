import { describe, expect, it } from 'vitest';
import { featureTagsIn, MCPTT_ACCEPT_CONTACT, MCPTT_CONTACT_TAGS } from './feature-tags';

const ESCAPED = 'urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt';

describe('feature tags', () => {
  it('writes the Accept-Contact pair', () => {
    expect(MCPTT_ACCEPT_CONTACT).toEqual([
      '*;+g.3gpp.mcptt;require;explicit',
      `*;+g.3gpp.icsi-ref="${ESCAPED}";require;explicit`,
    ]);
  });

  it('finds all three in the Contact of a focus', () => {
    const contact = `<sip:call@cf.test>${MCPTT_CONTACT_TAGS};isfocus`;
    expect(featureTagsIn([contact])).toEqual({ mcptt: true, icsi: true, isfocus: true });
  });

  it.each([
    ['two headers', MCPTT_ACCEPT_CONTACT],
    ['one header with two values', [MCPTT_ACCEPT_CONTACT.join(', ')]],
    ['one value', [`*;+g.3gpp.mcptt;require;explicit;+g.3gpp.icsi-ref="${ESCAPED}";require;explicit`]],
    ['a value that lacks a semicolon', [`*;+g.3gpp.mcptt;require;explicit+g.3gpp.icsi-ref="${ESCAPED}"`]],
    ['an unescaped ICSI', ['*;+g.3gpp.mcptt;+g.3gpp.icsi-ref="urn:urn-7:3gpp-service.ims.icsi.mcptt"']],
    ['a list of ICSIs', [`*;+g.3gpp.icsi-ref="urn%3Aother%, ${ESCAPED}";+g.3gpp.mcptt="TRUE"`]],
    ['odd case, spaces and no quotes', [`* ; +G.3GPP.MCPTT ; +g.3gpp.icsi-ref = ${ESCAPED.toLowerCase()}`]],
  ])('finds both tags in %s', (_, values) => {
    expect(featureTagsIn(values)).toEqual({ mcptt: true, icsi: true, isfocus: false });
  });

  it.each([
    ['longer names', `*;+g.3gpp.mcptt.extra;isfocused;+g.3gpp.icsi-ref="${ESCAPED}x"`],
    ['negated tags', `*;+g.3gpp.mcptt="FALSE";+g.3gpp.icsi-ref="!${ESCAPED}"`],
    ['a display name', '"a \\" ;isfocus;+g.3gpp.mcptt" <sip:a@b.test>'],
    ['an address', '<sip:isfocus@b.test;isfocus;+g.3gpp.mcptt>'],
    ['the value of another parameter', '*;note=";isfocus;+g.3gpp.mcptt"'],
  ])('is not misled by %s', (_, value) => {
    expect(featureTagsIn([value])).toEqual({ mcptt: false, icsi: false, isfocus: false });
  });
});
