import { describe, expect, it } from 'vitest';
import { at, CAPPED_REPEATS, runTimers, summarise } from '../../test/fake-clock';
import { InviteServer } from './invite-server';
import { SipTimers } from './timers';

function respond(machine: InviteServer, status: number): string[] {
  return summarise(machine.respond(status, Buffer.from(String(status)), 0));
}

function answered(status: number, reliable = false): InviteServer {
  const machine = new InviteServer(SipTimers, reliable);
  expect(respond(machine, status)).toEqual([`send ${status}`]);
  return machine;
}

describe('the INVITE server transaction', () => {
  it('answers a repeat with the latest provisional response, and runs no timer', () => {
    const machine = answered(100);
    respond(machine, 183);
    expect([summarise(machine.receiveRepeat()), machine.deadline]).toEqual([['send 183'], Infinity]);
  });

  it('ignores an ACK before the final response', () => {
    const machine = answered(180);
    machine.receiveAck(10);
    expect(respond(machine, 200)).toEqual(['send 200']);
  });

  it('repeats a refusal by timer G, doubling up to T2, until timer H', () => {
    expect(runTimers(answered(486))).toEqual([...at(CAPPED_REPEATS, 'send 486'), '32000 terminated']);
  });

  it('runs timer H but not timer G on a reliable transport', () => {
    expect(runTimers(answered(486, true))).toEqual(['32000 terminated']);
  });

  it('does nothing before its deadline', () => {
    expect(answered(486).expire(499)).toEqual([]);
  });

  it('answers a repeat with the refusal', () => {
    expect(summarise(answered(300).receiveRepeat())).toEqual(['send 300']);
  });

  it('absorbs repeats from the first ACK until timer I', () => {
    const machine = answered(486);
    machine.receiveAck(100);
    machine.receiveAck(900);
    expect(machine.receiveRepeat()).toEqual([]);
    expect(runTimers(machine)).toEqual(['5100 terminated']);
  });

  it('ends with the ACK for a refusal on a reliable transport', () => {
    const machine = answered(486, true);
    machine.receiveAck(100);
    expect(machine.terminated).toBe(true);
  });

  it.each([false, true])(
    'repeats a 2xx and reports the missing ACK at timer L (reliable: %s)',
    (reliable) => {
      expect(runTimers(answered(200, reliable))).toEqual([
        ...at(CAPPED_REPEATS, 'send 200'),
        '32000 ack-timeout',
        '32000 terminated',
      ]);
    },
  );

  it('stops repeating a 2xx at its ACK, and absorbs the INVITE until timer L', () => {
    const machine = answered(200);
    expect(runTimers(machine, 1000)).toEqual(['500 send 200']);
    expect(machine.receiveRepeat()).toEqual([]);
    machine.receiveAck(1000);
    expect([machine.receiveRepeat(), machine.accepted]).toEqual([[], true]);
    expect(runTimers(machine)).toEqual(['32000 terminated']);
  });

  it.each([200, 486])('sends nothing new after a %i', (status) => {
    const machine = answered(status);
    expect([180, 200, 500].flatMap((later) => respond(machine, later))).toEqual([]);
  });
});
