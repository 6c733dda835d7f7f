import { PRIORITY_LEVELS, type FloorTimers, type ServiceConfiguration } from '@wilco/mcptt';
import type { Field } from './yaml/field';
import { keysOf } from './yaml/keys';
import { integer, limitFrom, secondsAsMs } from './yaml/scalars';

/** Only what `floor:` sets, so that it can be laid over the service configuration. */
export interface BriefFloor {
  /** TS 24.380 11.1.3 and 11.2.3. */
  readonly timers: Partial<FloorTimers>;
  readonly queue: ServiceConfiguration['floorQueue'];
  readonly priorityLevels: number | undefined;
}

const thoseSet = <T extends object>(values: T): Partial<T> =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Partial<T>;

export function readBriefFloor(field: Field): BriefFloor {
  const floor = keysOf(field, [
    't1Seconds',
    't2Seconds',
    't3Seconds',
    't7Seconds',
    't8Seconds',
    't11Seconds',
    't12Seconds',
    't20Seconds',
    'c7',
    'c20',
    'queueDepth',
    'queueSeconds',
    'priorityLevels',
  ]);
  const timers: Partial<FloorTimers> = {
    t1Ms: floor.t1Seconds.value(secondsAsMs),
    t2Ms: floor.t2Seconds.value(secondsAsMs),
    t3Ms: floor.t3Seconds.value((written) => (/^0(\.0*)?$/.test(written) ? 0 : secondsAsMs(written))),
    t7Ms: floor.t7Seconds.value(secondsAsMs),
    t8Ms: floor.t8Seconds.value(secondsAsMs),
    t11Ms: floor.t11Seconds.value(secondsAsMs),
    t12Ms: floor.t12Seconds.value(secondsAsMs),
    t20Ms: floor.t20Seconds.value(secondsAsMs),
    c7: floor.c7.value(limitFrom(1)),
    c20: floor.c20.value(limitFrom(1)),
  };
  return {
    timers: thoseSet(timers),
    queue: thoseSet({
      depth: floor.queueDepth.value(limitFrom(0)),
      maxWaitMs: floor.queueSeconds.value(secondsAsMs),
    }),
    priorityLevels: floor.priorityLevels.value(integer(PRIORITY_LEVELS.min, PRIORITY_LEVELS.max)),
  };
}
