import { describe, expect, it } from 'vitest';
import { at, runTimers, summarise } from '../../test/fake-clock';
import { request } from '../../test/samples';
import { responseTo } from '../message/response';
import { serialiseMessage } from '../message/serialise';
import { InviteClient } from './invite-client';
import { SipTimers } from './timers';

const invite = request();
const transmission = { request: invite, bytes: serialiseMessage(invite), reliable: false };

function calling(reliable = false, timers = SipTimers): InviteClient {
  const machine = new InviteClient(timers);
  expect(summarise(machine.start({ ...transmission, reliable }, 0))).toEqual(['send INVITE']);
  return machine;
}

function receive(machine: InviteClient, status: number, now: number, toTag = 'bob'): string[] {
  return summarise(machine.receive(responseTo(invite, status, { toTag }), now));
}

describe('the INVITE client transaction', () => {
  it('doubles timer A without bound, and gives 408 at timer B', () => {
    expect(runTimers(calling())).toEqual([
      ...at([500, 1500, 3500, 7500, 15_500, 31_500], 'send INVITE'),
      '32000 failure 408',
      '32000 terminated',
    ]);
  });

  it('runs timer B but not timer A on a reliable transport', () => {
    expect(runTimers(calling(true))).toEqual(['32000 failure 408', '32000 terminated']);
  });

  it('does nothing before its deadline', () => {
    const machine = calling();
    expect([machine.expire(499), machine.deadline]).toEqual([[], 500]);
  });

  it('sends one repeat, not a burst, after a pause', () => {
    const machine = calling();
    expect([summarise(machine.expire(10_000)), machine.deadline]).toEqual([['send INVITE'], 11_000]);
  });

  it('rings for as long as the peer likes', () => {
    const machine = calling();
    expect([...receive(machine, 100, 10), ...receive(machine, 180, 20)]).toEqual([
      'response 100',
      'response 180',
    ]);
    expect(machine.deadline).toBe(Infinity);
  });

  it('acknowledges each copy of a refusal until timer D', () => {
    const machine = calling();
    expect(receive(machine, 486, 100)).toEqual(['send ACK', 'response 486']);
    expect(receive(machine, 486, 600)).toEqual(['send ACK']);
    expect([...receive(machine, 180, 700), ...receive(machine, 200, 700)]).toEqual([]);
    expect(runTimers(machine)).toEqual(['32100 terminated']);
  });

  it.each([
    [10, 32_000],
    [1000, 64_000],
  ])('with a T1 of %i ms, sets timer D to %i ms', (t1, timerD) => {
    const machine = calling(false, { ...SipTimers, t1 });
    receive(machine, 302, 0);
    expect(machine.deadline).toBe(timerD);
  });

  it('ends with the ACK on a reliable transport', () => {
    const machine = calling(true);
    expect(receive(machine, 603, 100)).toEqual(['send ACK', 'response 603']);
    expect(machine.terminated).toBe(true);
  });

  it.each([false, true])('passes on one 2xx a fork until timer M (reliable: %s)', (reliable) => {
    const machine = calling(reliable);
    expect(receive(machine, 200, 100)).toEqual(['response 200']);
    expect(receive(machine, 200, 600)).toEqual([]);
    expect(receive(machine, 200, 700, 'carol')).toEqual(['response 200']);
    expect([...receive(machine, 180, 800, 'dave'), ...receive(machine, 486, 800, 'dave')]).toEqual([]);
    expect(runTimers(machine)).toEqual(['32100 terminated']);
    expect(receive(machine, 200, 33_000, 'erin')).toEqual([]);
  });

  it('holds a CANCEL until the first provisional response', () => {
    const machine = calling();
    expect(machine.cancel(10)).toEqual([]);
    expect(receive(machine, 100, 20)).toEqual(['cancel', 'response 100']);
    expect(receive(machine, 180, 30)).toEqual(['response 180']);
  });

  it('drops a held CANCEL when the final response comes first', () => {
    const machine = calling();
    machine.cancel(10);
    expect(receive(machine, 200, 20)).toEqual(['response 200']);
  });

  it('gives 408 at 64*T1 after its one CANCEL, however long the peer rings', () => {
    const machine = calling();
    receive(machine, 180, 10);
    expect(summarise([...machine.cancel(50_000), ...machine.cancel(55_000)])).toEqual(['cancel']);
    receive(machine, 180, 60_000);
    expect(runTimers(machine)).toEqual(['82000 failure 408', '82000 terminated']);
  });

  it('gives one 503 for a transport failure, and sends nothing after it', () => {
    const machine = new InviteClient(SipTimers);
    const outputs = [...machine.fail('down'), ...machine.fail('down'), ...machine.start(transmission, 0)];
    expect(outputs).toEqual([{ type: 'failure', status: 503, cause: 'down' }]);
  });

  it('ignores a transport failure after the final response', () => {
    const machine = calling();
    receive(machine, 200, 10);
    expect(machine.fail('down')).toEqual([]);
  });
});
