import { expect, test } from 'vitest';
import { Stage } from '../../test/stage';

const PAIR = ['ann', 'ben'];
const running = () => new Stage(PAIR).connect(PAIR);

test.each([(now) => now - 1001, () => 0])(
  'asks the media service again after an old report of T4',
  (askedAt) => {
    const stage = running();
    const { now } = stage.record;
    expect(stage.report('floor-inactive', { askedAt: askedAt(now) })).toEqual([]);
    expect(stage.last('check-inactive').askedAt).toBe(now);
  },
);

test.each([(now) => now - 1000, () => undefined])(
  'ends the call on a prompt answer, or on a replica that cannot be asked',
  (askedAt) => {
    const stage = running();
    expect(stage.report('floor-inactive', { askedAt: askedAt(stage.record.now) })).toHaveLength(2);
    expect(stage.effects.at(-1)).toEqual({ type: 'ended', cause: 'hang-timer' });
  },
);
