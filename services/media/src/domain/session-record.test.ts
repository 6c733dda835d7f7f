import type { MessageTo } from '@wilco/contracts';
import { DEFAULT_SERVICE_CONFIGURATION } from '@wilco/mcptt';
import { describe, expect, it, vi } from 'vitest';
import { abandon, receive, sendReport } from './session-record';

type SessionStep = Parameters<typeof receive>[0];

const controller = { kind: 'group-call', id: 'call' } as const;
const stepAt = (now: number, state: SessionStep['state']): SessionStep =>
  ({ id: 'call', now, state, send: vi.fn(), setTimer: vi.fn(), perform: vi.fn() }) as unknown as SessionStep;

describe('the record of a media session', () => {
  it.each<MessageTo<'media-session'>>([
    { type: 'open', controller, timers: DEFAULT_SERVICE_CONFIGURATION.floor, hangTimerMs: 1 },
    { type: 'probe', controller },
    { type: 'drop', leg: 'a' },
  ])('has five more minutes after $type', (message) => {
    const step = stepAt(240_000, { controller });
    receive(step, message);
    expect(step.setTimer).toHaveBeenCalledExactlyOnceWith('abandoned', 540_000);
    expect(step.callId).toBe('call');
  });

  it('outlasts its controller for as long as people talk', () => {
    const step = stepAt(300_000, { controller });
    abandon(step, true);
    expect(step.setTimer).toHaveBeenCalledExactlyOnceWith('abandoned', 600_000);
    expect(step.perform).not.toHaveBeenCalled();
  });

  it('is not revived by a late letter or report', () => {
    const step = stepAt(0, undefined);
    receive(step, { type: 'connect', participants: [] });
    sendReport(step, { type: 'floor-inactive', call: 'call' });
    expect(step.state).toBeUndefined();
    for (const action of [step.send, step.setTimer, step.perform]) expect(action).not.toHaveBeenCalled();
  });
});
