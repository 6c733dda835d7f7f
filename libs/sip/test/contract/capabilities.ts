import { beforeEach, type TestContext } from 'vitest';

/** What some cases need, and not every stack has. */
export type Capability =
  | 'own sockets'
  | 'own parser'
  | 'connection events'
  | 'connection limits'
  | 'free advertised address'
  | 'exact sizes'
  | 'responses to the Via port'
  | 'repeats over TCP'
  | 'silent INVITE repeats'
  | 'foreign dialogs'
  | '100 Trying'
  | 'strict response matching'
  | 'forks'
  | 'strict CANCEL handling';

/** For each capability that a stack lacks, the reason. */
export type Lacks = Partial<Record<Capability, string>>;

let running: { lacks: Lacks; skip: TestContext['skip'] } | undefined;

export function declareLacks(lacks: Lacks): void {
  beforeEach(({ skip }) => {
    running = { lacks, skip };
    return () => (running = undefined);
  });
}

export function has(capability: Capability): boolean {
  return running?.lacks[capability] === undefined;
}

/** Skips the running case, with the reason, if its stack has declared that it lacks this. */
export function needs(capability: Capability): void {
  if (!has(capability)) running?.skip(`no ${capability}: ${running.lacks[capability]}`);
}

/** Those of these statuses that the stack passes on. */
export function passedOn(statuses: number[]): number[] {
  return statuses.filter((status) => status !== 100 || has('100 Trying'));
}
