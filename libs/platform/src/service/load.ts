import { performance } from 'node:perf_hooks';

const SAMPLE_MS = 100;
/** A process that is idle for less of its time than this has a queue. */
const SATURATED = 0.95;
/** A burst, such as the set-up of a very large call, is no overload. */
const PATIENCE_MS = 2000;
/** On a busy machine a process also has no rest while it waits for a core. Only its own work shows a queue. */
const LEAST_WORK_MS = 1500;
/** Overload that has only just eased gets no such patience, or the queue would grow back each time. */
const WARY_MS = 5000;

/** Judges from samples of utilisation whether a process is overloaded. */
export class LoadJudge {
  overloaded = false;
  private saturatedMs = 0;
  private workedMs = 0;
  private waryMs = 0;

  /** A pause, in which no sample could be taken, counts for half the patience at most. */
  sample(utilisation: number, overMs: number, cpuMs: number): void {
    const isSaturated = utilisation >= SATURATED;
    this.saturatedMs = isSaturated ? this.saturatedMs + Math.min(overMs, PATIENCE_MS / 2) : 0;
    this.workedMs = isSaturated ? this.workedMs + cpuMs : 0;
    const isSustained = this.saturatedMs >= PATIENCE_MS && this.workedMs >= LEAST_WORK_MS;
    this.overloaded = isSaturated && (this.waryMs > 0 || isSustained);
    this.waryMs = this.overloaded ? WARY_MS : Math.max(this.waryMs - overMs, 0);
  }
}

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Watches this process's event loop, and tells of each change. Returns the function that stops it. */
export function watchLoad(onChange: (overloaded: boolean) => void): () => void {
  const judge = new LoadJudge();
  let previous = performance.eventLoopUtilization();
  let previousCpuMs = cpuMs();
  const timer = setInterval(() => {
    const current = performance.eventLoopUtilization();
    const { utilization, active, idle } = performance.eventLoopUtilization(current, previous);
    previous = current;
    const before = judge.overloaded;
    const usedMs = cpuMs() - previousCpuMs;
    previousCpuMs += usedMs;
    judge.sample(utilization, active + idle, usedMs);
    if (judge.overloaded !== before) onChange(judge.overloaded);
  }, SAMPLE_MS).unref();
  return () => clearInterval(timer);
}
