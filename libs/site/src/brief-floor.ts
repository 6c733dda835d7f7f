import type { FloorTimers } from '@wilco/mcptt';
import type { Field } from './yaml/field';
import { keysOf } from './yaml/keys';
import { limitFrom, secondsAsMs } from './yaml/scalars';

/** The timers and counters of TS 24.380 11.1.3 and 11.2.3 that `floor:` sets. The others are left out. */
export function readBriefFloor(field: Field): Partial<FloorTimers> {
  const floor = keysOf(field, [
    't1Seconds',
    't2Seconds',
    't3Seconds',
    't7Seconds',
    't8Seconds',
    't20Seconds',
    'c7',
    'c20',
  ]);
  const timers: Partial<FloorTimers> = {
    t1Ms: floor.t1Seconds.value(secondsAsMs),
    t2Ms: floor.t2Seconds.value(secondsAsMs),
    t3Ms: floor.t3Seconds.value(secondsAsMs),
    t7Ms: floor.t7Seconds.value(secondsAsMs),
    t8Ms: floor.t8Seconds.value(secondsAsMs),
    t20Ms: floor.t20Seconds.value(secondsAsMs),
    c7: floor.c7.value(limitFrom(1)),
    c20: floor.c20.value(limitFrom(1)),
  };
  return Object.fromEntries(Object.entries(timers).filter(([, value]) => value !== undefined));
}
