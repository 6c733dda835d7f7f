import { describe, expect, it } from 'vitest';
import { at, CAPPED_REPEATS, runTimers, summarise } from '../../test/fake-clock';
import { request } from '../../test/samples';
import { responseTo } from '../message/response';
import { serialiseMessage } from '../message/serialise';
import { NonInviteClient } from './non-invite-client';
import { SipTimers } from './timers';

const bye = request('BYE');
const TIMER_F = ['32000 failure 408', '32000 terminated'];

function trying(reliable = false): NonInviteClient {
  const machine = new NonInviteClient(SipTimers);
  expect(summarise(machine.start({ request: bye, bytes: serialiseMessage(bye), reliable }, 0))).toEqual([
    'send BYE',
  ]);
  return machine;
}

function receive(machine: NonInviteClient, status: number, now: number): string[] {
  return summarise(machine.receive(responseTo(bye, status), now));
}

describe('the non-INVITE client transaction', () => {
  it('doubles timer E up to T2, and gives 408 at timer F', () => {
    expect(runTimers(trying())).toEqual([...at(CAPPED_REPEATS, 'send BYE'), ...TIMER_F]);
  });

  it('repeats every T2 after a provisional response, and still gives 408 at timer F', () => {
    const machine = trying();
    expect(receive(machine, 100, 100)).toEqual(['response 100']);
    const repeats = [500, 4500, 8500, 12_500, 16_500, 20_500, 24_500, 28_500];
    expect(runTimers(machine)).toEqual([...at(repeats, 'send BYE'), ...TIMER_F]);
  });

  it('runs timer F but not timer E on a reliable transport', () => {
    expect(runTimers(trying(true))).toEqual(TIMER_F);
  });

  it('does nothing before its deadline', () => {
    expect(trying().expire(499)).toEqual([]);
  });

  it('absorbs whatever follows the final response until timer K', () => {
    const machine = trying();
    expect(receive(machine, 200, 100)).toEqual(['response 200']);
    expect([...receive(machine, 200, 600), ...receive(machine, 100, 600), ...machine.fail('down')]).toEqual(
      [],
    );
    expect(runTimers(machine)).toEqual(['5100 terminated']);
  });

  it('ends with the final response on a reliable transport', () => {
    const machine = trying(true);
    expect([receive(machine, 404, 100), machine.terminated]).toEqual([['response 404'], true]);
  });

  it('gives one 503 for a transport failure', () => {
    const machine = trying();
    expect(summarise([...machine.fail('down'), ...machine.fail('down')])).toEqual(['failure 503']);
    expect(machine.terminated).toBe(true);
  });
});
