import { expect } from 'vitest';

/** For a packet whose only trace is a counter. */
export const eventually = <Value>(
  read: () => Promise<Value>,
): ReturnType<typeof expect.poll<Promise<Value>>> => expect.poll(read, { interval: 5, timeout: 10_000 });
