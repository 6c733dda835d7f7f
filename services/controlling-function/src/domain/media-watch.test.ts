import { expect, test, vi } from 'vitest';
import { floorIsInactive } from './media-watch';

const NOW = 1_000_000;

function lettersAfter(report) {
  const step = {
    now: NOW,
    state: { media: 'media' },
    parts: new Map(),
    send: vi.fn(),
    end: vi.fn(),
    perform: vi.fn(),
    log: vi.fn(),
  };
  floorIsInactive(step, report);
  return step.send.mock.calls.map(([, letter]) => letter);
}

test.each([0, NOW - 1001])(
  'asks the media service again after a report of T4 that was asked for at %i',
  (askedAt) => {
    expect(lettersAfter({ askedAt })).toEqual([{ type: 'check-inactive', askedAt: NOW }]);
  },
);

test.each([NOW - 1000, undefined])(
  'ends the call on a prompt answer, or on a replica that cannot be asked (%s)',
  (askedAt) => {
    expect(lettersAfter({ askedAt })).toEqual([{ type: 'close' }]);
  },
);
