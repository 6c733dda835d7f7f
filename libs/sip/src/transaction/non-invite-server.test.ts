import { describe, expect, it } from 'vitest';
import { runTimers, summarise } from '../../test/fake-clock';
import { NonInviteServer } from './non-invite-server';
import { SipTimers } from './timers';

const trying = (reliable = false): NonInviteServer => new NonInviteServer(SipTimers, reliable, 0);

function respond(machine: NonInviteServer, status: number): string[] {
  return summarise(machine.respond(status, Buffer.from(String(status)), 100));
}

describe('the non-INVITE server transaction', () => {
  it('absorbs a repeat while there is no response', () => {
    expect(trying().receiveRepeat()).toEqual([]);
  });

  it('answers a repeat with the provisional response', () => {
    const machine = trying();
    expect([...respond(machine, 100), ...summarise(machine.receiveRepeat())]).toEqual([
      'send 100',
      'send 100',
    ]);
  });

  it('answers a repeat with the first final response until timer J', () => {
    const machine = trying();
    expect([...respond(machine, 200), ...respond(machine, 500)]).toEqual(['send 200']);
    machine.expire(32_099);
    expect(summarise(machine.receiveRepeat())).toEqual(['send 200']);
    expect(runTimers(machine)).toEqual(['32100 terminated']);
  });

  it('ends with the final response on a reliable transport', () => {
    const machine = trying(true);
    expect([respond(machine, 200), machine.terminated]).toEqual([['send 200'], true]);
  });

  it('forgets in silence a request that has no final response at 64*T1', () => {
    const machine = trying();
    respond(machine, 100);
    expect(runTimers(machine)).toEqual(['32000 terminated']);
    expect(respond(machine, 200)).toEqual([]);
  });
});
