import type { Findings } from './findings';
import type { Sourced } from './origin';
import { formatPlace } from './site-error';

export interface Identity {
  readonly uri: string;
  /** How a fault names the thing. Two things with the same label are duplicates. */
  readonly label: string;
}

/** Keeps the first of each, and records a fault that names both places for the others. */
export function withoutDuplicates<S extends Sourced<unknown>>(
  items: readonly S[],
  identify: (document: S['document']) => Identity,
  findings: Findings,
): S[] {
  const firsts = new Map<string, S>();
  for (const item of items) {
    const { uri, label } = identify(item.document);
    const first = firsts.get(label);
    if (first)
      findings.fault(item.origin(uri), `${label} is already defined at ${formatPlace(first.origin(uri))}`);
    else firsts.set(label, item);
  }
  return [...firsts.values()];
}
