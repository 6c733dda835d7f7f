import { floorLocationOf, type FloorMessage, type FloorMessageBody } from '@wilco/mcptt';
import { describe, expect, it, onTestFinished } from 'vitest';
import { FloorParticipant } from './floor-participant';

const [DUAL, MULTI] = [0x8200, 0x8080];

function participant(obeysRevoke = true) {
  const sent: FloorMessageBody[] = [];
  const floor = new FloorParticipant((body) => sent.push(body), obeysRevoke);
  onTestFinished(() => floor.stop());
  const gets = (type: string, fields = {}) => floor.receive({ type, ssrc: 0, ...fields } as FloorMessage);
  const takenBy = (grantedParty: string, talkerSsrc: number, fields = {}) =>
    gets('taken', { grantedParty, talkerSsrc, ...fields });
  const talking = () => [floor.state.holder, ...floor.otherTalkers.map(({ user }) => user)];
  return { floor, sent, gets, takenBy, talking };
}

async function queued() {
  const client = participant();
  client.takenBy('ann', 1);
  const answer = client.floor.request(3);
  client.gets('queue-position-info', { position: 2 });
  expect(await answer).toMatchObject({ type: 'queue-position-info' });
  return client;
}

describe('a queued request (6.2.4.9)', () => {
  it('follows its place through other talkers, until the grant', async () => {
    const { floor, sent, gets, takenBy } = await queued();
    expect(sent).toEqual([{ type: 'request', priority: 3, indicator: 0x8000 }]);
    takenBy('bob', 2);
    gets('idle', { indicator: DUAL });
    expect(floor.queuePosition).toBe(2);
    gets('queue-position-info', { position: 1 });
    expect(floor.queuePosition).toBe(1);
    gets('granted');
    expect([floor.state.holder, floor.queuePosition]).toEqual(['self', undefined]);
  });

  it.each([
    ['deny', { cause: 1 }],
    ['idle', {}],
    ['queue-position-info', { position: 254 }],
  ])('ends with %s', async (type, fields) => {
    const { floor, gets } = await queued();
    gets(type, fields);
    expect(floor.queuePosition).toBeUndefined();
  });

  it('asks for its place', async () => {
    const { floor, sent, gets } = await queued();
    const position = floor.askPosition();
    await expect.poll(() => sent.at(-1), { interval: 1 }).toEqual({ type: 'queue-position-request' });
    gets('queue-position-info', { position: 1 });
    expect(await position).toBe(1);
  });

  it('is withdrawn by a release, and a grant that crosses it is not taken up', async () => {
    const { floor, gets } = await queued();
    const released = floor.release();
    gets('granted');
    expect([floor.state.holder, floor.queuePosition]).toEqual(['other', undefined]);
    gets('idle');
    await released;
    gets('granted');
    expect(floor.state.holder).toBe('self');
  });
});

describe('a talker', () => {
  it('stops and releases when it is pre-empted (6.2.4.5.4)', () => {
    const { sent, gets, takenBy, talking } = participant();
    gets('granted');
    gets('revoke', { cause: 4 });
    expect([talking(), sent.at(-1)?.type]).toEqual([['unknown'], 'release']);
    takenBy('bob', 2);
    expect(talking()).toEqual(['other', 'bob']);
  });

  it('keeps the floor while it is overridden', () => {
    const { gets, takenBy, talking } = participant();
    gets('granted');
    takenBy('bob', 2, { indicator: DUAL });
    expect(talking()).toEqual(['self', 'bob']);
    gets('idle', { indicator: DUAL });
    expect(talking()).toEqual(['self']);
  });

  it('overrides until the Floor Idle of the dual floor, or until it is the only talker', () => {
    const { gets, takenBy, talking } = participant();
    takenBy('ann', 1);
    gets('granted', { indicator: DUAL });
    takenBy('ann', 1);
    expect(talking()).toEqual(['self', 'ann']);
    gets('idle', { indicator: DUAL });
    expect(talking()).toEqual(['other', 'ann']);
    gets('granted', { indicator: DUAL });
    gets('granted');
    expect(talking()).toEqual(['self']);
  });

  it('keeps the floor beside others until its own Floor Release Multi Talker', () => {
    const { gets, takenBy, talking } = participant(false);
    gets('granted', { indicator: MULTI, talkerSsrc: 7 });
    takenBy('bob', 2, { indicator: MULTI, grantedUsers: ['me', 'ann', 'bob'], talkerSsrcs: [7, 1, 2] });
    gets('release-multi-talker', { talkerSsrc: 1 });
    expect(talking()).toEqual(['self', 'bob']);
    gets('release-multi-talker', { talkerSsrc: 7 });
    expect(talking()).toEqual(['other', 'bob']);
  });
});

describe('a listener', () => {
  it('follows several talkers without the lists too', () => {
    const { gets, takenBy, talking } = participant();
    for (const [user, ssrc] of [
      ['ann', 1],
      ['bob', 2],
      ['bob', 2],
    ] as const)
      takenBy(user, ssrc, { indicator: MULTI });
    expect(talking()).toEqual(['other', 'ann', 'bob']);
    gets('idle', { indicator: MULTI });
    expect(talking()).toEqual(['nobody']);
  });

  it('knows the alias and position of a talker', () => {
    const { floor, takenBy } = participant();
    const position = { latitude: 5, longitude: 6 };
    takenBy('ann', 1, { functionalAlias: 'chief', location: floorLocationOf(position) });
    expect(floor.otherTalkers).toEqual([
      { user: 'ann', ssrc: 1, functionalAlias: 'chief', position, overriding: false },
    ]);
  });
});
