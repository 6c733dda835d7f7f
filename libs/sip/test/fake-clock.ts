import type { ClientOutput, Machine, ServerOutput } from '../src/transaction/machine';

type Output = ClientOutput | ServerOutput;

export function summarise(outputs: readonly Output[]): string[] {
  return outputs.map((output) => {
    if (output.type === 'send') return `send ${output.bytes.toString().split(' ')[0]}`;
    if (output.type === 'response') return `response ${output.response.status}`;
    return output.type === 'failure' ? `failure ${output.status}` : output.type;
  });
}

/** Jumps from deadline to deadline, and returns what happened at each. */
export function runTimers(machine: Machine<Output>, until = 3_600_000): string[] {
  const log: string[] = [];
  for (let now = machine.deadline; now <= until; now = machine.deadline) {
    const events = summarise(machine.expire(now));
    if (machine.terminated) events.push('terminated');
    if (machine.deadline <= now) throw new Error(`The deadline stays at ${now}`);
    log.push(...events.map((event) => `${now} ${event}`));
  }
  return log;
}

export function at(times: readonly number[], event: string): string[] {
  return times.map((time) => `${time} ${event}`);
}

/** With the default timers: gaps that double from T1 up to T2, within 64*T1. */
export const CAPPED_REPEATS = [500, 1500, 3500, 7500, 11_500, 15_500, 19_500, 23_500, 27_500, 31_500];
