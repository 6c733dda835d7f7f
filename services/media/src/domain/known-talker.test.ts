import { describe, expect, it } from 'vitest';
import { FloorBench, member } from '../testing/floor-bench';

const [CHIEF, PUMP] = ['sip:chief@example.org', 'sip:pump@example.org'];
const position = { latitude: 0x010203, longitude: 0x040506 };
const KNOWN = Buffer.from('06010203040506', 'hex');
const REPORTED = Buffer.from('060a0b0c0d0e0f', 'hex');

function takenAfter(talker: object | undefined, request: object) {
  const floor = new FloorBench();
  floor.join(member('ann', { talker }), 'bob');
  floor.send('ann', 'request', request);
  return floor.sentTo('bob').at(-1);
}

describe('what Floor Taken says of the talker (8.2.9)', () => {
  const aliased = { functionalAlias: CHIEF, aliases: [CHIEF, PUMP] };

  it.each([
    [aliased, undefined, CHIEF],
    [aliased, PUMP, PUMP],
    [aliased, 'sip:mayor@example.org', CHIEF],
    [undefined, CHIEF, undefined],
  ])('with %j and a request for %s, names the alias %s', (talker, asked, functionalAlias) => {
    expect(takenAfter(talker, { functionalAlias: asked })).toMatchObject({ functionalAlias });
  });

  it.each([
    ['the one in its request', { sharesLocation: true, position }, REPORTED, REPORTED],
    ['the latest known, if the request has none', { sharesLocation: true, position }, undefined, KNOWN],
    ['the latest known for "not provided"', { sharesLocation: true, position }, Buffer.of(0), KNOWN],
    ['none for coordinates that are cut short', { sharesLocation: true }, Buffer.of(6, 1), undefined],
    ['none without the right', { position }, REPORTED, undefined],
  ])('gives as its location %s', (_, talker, reported, location) => {
    expect(takenAfter(talker, { location: reported })).toMatchObject({ location });
  });

  it('stops naming an alias that is no longer active', () => {
    const floor = new FloorBench();
    floor.join(member('ann', { talker: aliased }), 'bob');
    floor.send('ann', 'request', { functionalAlias: PUMP });
    floor.update('ann', { talker: { aliases: [] } });
    floor.join('cat');
    expect(floor.sentTo('cat')).toMatchObject([{ type: 'taken', functionalAlias: undefined }]);
  });

  it('lists an alias for each talker of a multi-talker group, and locates the one it names', () => {
    const floor = new FloorBench({}, 30_000, { maxTalkers: 2 });
    const talker = { ...aliased, sharesLocation: true, position };
    floor.join('ann', member('bob', { multiTalker: true, talker }));
    floor.send('ann', 'request');
    floor.send('bob', 'request');
    expect(floor.sentTo('ann').at(-1)).toMatchObject({
      functionalAliases: ['', CHIEF],
      location: KNOWN,
    });
  });
});
