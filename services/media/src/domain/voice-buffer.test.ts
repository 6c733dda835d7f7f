import { describe, expect, it } from 'vitest';
import { FloorBench, member, userOf, voiceOf } from '../testing/floor-bench';
import { MAX_BUFFER_BYTES } from './recording';

const caller = member('ann', { implicitRequest: true, awaitsAnswer: true });

/** Ann has been answered, and holds the floor with nobody else in. */
function unconfirmed(...settings: ConstructorParameters<typeof FloorBench>): FloorBench {
  const floor = new FloorBench(...settings);
  expect(floor.joinAhead(caller)).toEqual(['(granted ann)', '(connected ann talking)']);
  floor.confirm('ann');
  return floor;
}

/** One frame each 20 ms. */
const speak = (floor: FloorBench, frames: number, leg = 'ann'): string[] =>
  Array.from({ length: frames }, () => [...floor.talk(leg), ...floor.wait(20)]).flat();

const to = (leg: string, said: string[]): string[] =>
  said.filter((words) => words.startsWith(`${leg}: `)).map((words) => words.slice(leg.length + 2));

const voices = (first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => `voice ${first + index}`);

/** When Bob gets each thing, counted from now. */
const timesUpTo = (floor: FloorBench, ms: number): number[] =>
  Array.from({ length: ms }, (_, passed) => to('bob', floor.wait(1)).map(() => passed + 1)).flat();

describe('a caller who is answered before any member (6.3.2.2)', () => {
  it('is also granted a Floor Request, though it is alone', () => {
    const floor = new FloorBench();
    expect(floor.joinAhead(member('ann'))).toEqual(['ann: idle']);
    expect(floor.send('ann', 'request')).toEqual(['ann: granted', '(granted ann)']);
    speak(floor, 2);
    expect(to('bob', [...floor.join('bob'), ...floor.wait(100)])).toEqual(['taken', ...voices(1, 2)]);
  });

  it('is heard from the first frame, with Floor Idle after the last, though it has long released', () => {
    const floor = unconfirmed();
    speak(floor, 5);
    expect(floor.send('ann', 'release')).toContain('ann: idle');
    floor.wait(10_000);
    expect(floor.join('bob')).toEqual(['bob: taken']);
    expect(to('bob', floor.wait(200))).toEqual([...voices(1, 5), 'idle']);
    expect(floor.sentTo('bob')).toMatchObject([{ sequence: 1 }, { sequence: 2 }]);
  });

  it('is heard live by one who enters before it has said anything', () => {
    const floor = unconfirmed();
    expect([floor.join('bob'), floor.talk('ann'), floor.wait(1000)]).toEqual([
      ['bob: taken'],
      ['forwarded'],
      [],
    ]);
    expect(floor.server.buffer.isBehind('bob')).toBe(false);
  });

  it('gets cause 3 again once the listeners have come and gone', () => {
    const floor = unconfirmed();
    floor.send('ann', 'release');
    floor.join('bob');
    floor.leave('bob');
    expect(floor.send('ann', 'request')).toEqual(['ann: deny 3']);
  });

  it('is buffered again if it calls others anew, but not while one of them is in', () => {
    const floor = unconfirmed();
    floor.wait(60_000);
    const upgrade = member('ann', { implicitRequest: true, keepsFloorStream: true });
    expect(floor.joinAhead(upgrade)).toContain('ann: granted');
    speak(floor, 1);
    expect(to('bob', [...floor.join('bob'), ...floor.wait(100)])).toEqual(['taken', 'voice 1']);
    floor.wait(60_000);
    floor.joinAhead(upgrade);
    expect(floor.server.buffer.awaitsListener).toBe(false);
  });

  it('has T4 start only when it has been heard', () => {
    const floor = unconfirmed({}, 1000);
    speak(floor, 1);
    floor.send('ann', 'release');
    expect(floor.wait(20_000)).toEqual([]);
    floor.join('bob');
    expect([floor.wait(1039), floor.wait(1)]).toEqual([['bob: voice 1', 'bob: idle'], ['(inactive)']]);
  });
});

describe('the pace of buffered voice', () => {
  it('is a quarter faster until the listener is 200 ms ahead, and then that of the talker', () => {
    const floor = unconfirmed();
    speak(floor, 100);
    floor.send('ann', 'release');
    floor.join('bob');
    const times = timesUpTo(floor, 2500);
    const gaps = times.map((at, index) => at - (times[index - 1] ?? 0));
    expect(gaps).toEqual([20, ...Array(50).fill(16), ...Array(49).fill(20), 220]);
  });

  it('brings a listener who is a little behind up to the talker within the burst', () => {
    const floor = unconfirmed();
    speak(floor, 5);
    floor.join('bob');
    speak(floor, 40);
    expect(floor.server.buffer.isBehind('bob')).toBe(false);
    expect(floor.send('ann', 'release')).toContain('bob: idle');
  });

  it('leaves out the pause between bursts, so that a long delay does not last', () => {
    const floor = unconfirmed();
    speak(floor, 2);
    floor.send('ann', 'release');
    floor.wait(9000);
    floor.send('ann', 'request');
    speak(floor, 2);
    expect(to('bob', [...floor.join('bob'), ...floor.wait(100)])).toEqual([
      'taken',
      ...voices(1, 2),
      'idle',
      'taken',
      ...voices(3, 4),
    ]);
    expect(floor.server.buffer.isBehind('bob')).toBe(false);
  });
});

describe('later listeners', () => {
  function heardByBob(): FloorBench {
    const floor = unconfirmed();
    speak(floor, 3);
    floor.send('ann', 'release');
    floor.join('bob');
    return floor;
  }
  const entering = (floor: FloorBench, terms = member('cat')) =>
    to('cat', [...floor.join(terms), ...floor.wait(200)]);

  it('hear the start too for five seconds after the first, and then the buffer is freed', () => {
    const floor = heardByBob();
    floor.wait(4999);
    expect(entering(floor)).toEqual(['taken', ...voices(1, 3), 'idle']);
    expect([floor.join('dan'), floor.wait(200), floor.server.buffer.bytes]).toEqual([['dan: idle'], [], 0]);
  });

  it('hear the present once another user has talked', () => {
    const floor = heardByBob();
    floor.wait(200);
    floor.send('bob', 'request');
    expect([entering(floor), floor.server.buffer.bytes]).toEqual([['taken'], 0]);
  });

  it('hear the present if they join by themselves', () => {
    expect(entering(heardByBob(), member('cat', { joinsLate: true }))).toEqual(['idle']);
  });

  it("are not timed from the caller's other device, which hears the start all the same", () => {
    const floor = unconfirmed();
    speak(floor, 3);
    floor.send('ann', 'release');
    expect(entering(floor, member('cat', { user: userOf('ann') }))).toEqual([
      'taken',
      ...voices(1, 3),
      'idle',
    ]);
    floor.wait(20_000);
    expect(to('bob', [...floor.join('bob'), ...floor.wait(200)])).toEqual(['taken', ...voices(1, 3), 'idle']);
  });

  it('hear it anew if it turns out that it went astray', () => {
    const floor = heardByBob();
    floor.wait(1000);
    floor.server.rewind('bob', floor.now);
    floor.server.rewind('ann', floor.now);
    expect(floor.wait(200)).toEqual(['taken', ...voices(1, 3), 'idle'].map((words) => `bob: ${words}`));
  });
});

describe('a listener who is behind', () => {
  function behind(terms = member('bob'), ...settings: ConstructorParameters<typeof FloorBench>): FloorBench {
    const floor = unconfirmed(...settings);
    speak(floor, 50);
    floor.send('ann', 'release');
    floor.join(terms);
    return floor;
  }

  it('is told how the floor stood at its place, and gets no repeat of Floor Idle', () => {
    const floor = behind(member('bob'), { t7Ms: 10 });
    expect(floor.send('bob', 'release')).toEqual(['bob: taken']);
    expect(to('bob', floor.wait(30))).toEqual(['voice 1']);
  });

  it('hears nothing until it has its SDP answer, and does not take the floor by joining', () => {
    const floor = behind(member('bob', { awaitsAnswer: true, joinsLate: true, implicitRequest: true }));
    expect([floor.wait(500), floor.confirm('bob'), floor.wait(20)]).toEqual([
      [],
      ['bob: taken'],
      ['bob: voice 1'],
    ]);
  });

  it('may take the floor, and then loses all but the next 200 ms', () => {
    const floor = behind();
    expect(floor.send('bob', 'request')).toEqual([
      ...voices(1, 12).map((words) => `bob: ${words}`),
      '(unheard 38)',
      'bob: granted',
      'ann: taken',
      '(granted bob)',
    ]);
    expect([floor.wait(1000), floor.server.buffer.bytes]).toEqual([[], 0]);
  });

  it('hears the next talker after the caller', () => {
    const floor = behind();
    floor.join(member('cat', { joinsLate: true }));
    const said = [...floor.send('cat', 'request'), ...speak(floor, 2, 'cat'), ...floor.wait(2000)];
    expect(to('bob', said)).toEqual([...voices(1, 50), 'idle', 'taken', ...voices(51, 52)]);
  });

  it('holds back the end of a broadcast', () => {
    const floor = behind(member('bob'), {}, 30_000, { broadcaster: userOf('ann') });
    expect(floor.history.map(({ type }) => type)).not.toContain('broadcast-over');
    expect(floor.wait(2000).slice(-3)).toEqual(['bob: voice 50', 'bob: idle', '(broadcast-over)']);
  });

  it('and so does a member who is still expected, while it would hear the start', () => {
    const floor = behind(member('bob'), {}, 30_000, { broadcaster: userOf('ann') });
    floor.server.expectMembers(true, floor.now);
    expect([floor.wait(4999).at(-1), floor.wait(1)]).toEqual(['bob: idle', ['(broadcast-over)']]);
  });
});

describe('the limits of the buffer', () => {
  const LARGE = 1400;
  const FITTING = Math.floor((MAX_BUFFER_BYTES - 64) / (12 + LARGE + 64));

  function flood(floor: FloorBench, packets: number): string[] {
    return Array.from({ length: packets }, (_, index) => floor.talk('ann', voiceOf(index + 1, LARGE))).flat();
  }

  it('keep the start when it is full, revoke and deny with cause 6, and count the rest', () => {
    const floor = unconfirmed();
    expect(flood(floor, FITTING + 2).filter((words) => words !== 'forwarded')).toEqual([
      '(unheard 1)',
      'ann: revoke 6',
      '(unheard 1)',
    ]);
    expect(floor.server.buffer.bytes).toBeLessThanOrEqual(MAX_BUFFER_BYTES);
    floor.send('ann', 'release');
    expect(floor.send('ann', 'request')).toEqual(['ann: deny 6']);
    expect(to('bob', [...floor.join('bob'), ...floor.wait(100)])).toEqual([
      'taken',
      ...voices(1, FITTING),
      'idle',
    ]);
    expect(floor.send('ann', 'request')).toContain('bob: taken');
  });

  it('do not stop a talker who has a listener', () => {
    const floor = unconfirmed();
    floor.join('bob');
    expect(new Set(flood(floor, FITTING + 2))).toEqual(new Set(['forwarded']));
  });

  it('give up after a minute with nobody: the voice is counted, and the talker revoked with cause 1', () => {
    const floor = unconfirmed({ t2Ms: 90_000 });
    expect(speak(floor, 3000).filter((words) => words !== 'forwarded')).toEqual([
      '(unheard 3000)',
      'ann: revoke 1',
    ]);
    floor.send('ann', 'release');
    expect([floor.send('ann', 'request'), floor.server.buffer.bytes]).toEqual([['ann: deny 3'], 0]);
    expect([floor.join('bob'), floor.wait(1000)]).toEqual([['bob: idle'], []]);
  });

  it('do not wait for ever for a listener that is never confirmed', () => {
    const floor = unconfirmed();
    speak(floor, 1);
    floor.join(member('bob', { awaitsAnswer: true }));
    floor.wait(60_000);
    expect([floor.server.buffer.bytes, floor.confirm('bob')]).toEqual([0, ['bob: idle']]);
  });
});

describe('buffered voice and an emergency', () => {
  it('gives way: one who is behind on routine voice hears the emergency at once', () => {
    const floor = unconfirmed();
    speak(floor, 500);
    floor.send('ann', 'release');
    floor.join('bob', member('cat', { joinsLate: true }));
    floor.prioritise('emergency', 'cat');
    expect(floor.send('cat', 'request')).toEqual(
      expect.arrayContaining(['(unheard 500)', 'cat: granted', 'bob: taken']),
    );
    expect(floor.server.buffer.isBehind('bob')).toBe(false);
    expect(to('bob', floor.wait(1000))).toEqual([]);
  });

  it('is kept: one who is behind on an emergency gets the floor only after hearing it', () => {
    const floor = unconfirmed();
    floor.prioritise('emergency', 'ann');
    speak(floor, 200);
    floor.send('ann', 'release');
    const said = [...floor.join('bob'), ...floor.wait(500)];
    expect(floor.send('bob', 'request')).toEqual(['bob: deny 1']);
    expect(to('bob', [...said, ...floor.wait(4000)])).toEqual(['taken', ...voices(1, 200), 'idle']);
    expect(floor.send('bob', 'request')).toContain('bob: granted');
  });
});
