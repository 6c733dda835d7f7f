import { closestName } from '@wilco/mcptt';
import type { Field, Pair } from './field';

export type Keys<K extends string> = Readonly<Record<K, Field>>;

const camelCase = (name: string): string =>
  name.replace(/-(.)/g, (_dash, next: string) => next.toUpperCase());

function unknownKey(name: string, known: readonly string[]): string {
  const meant = closestName(name, known);
  const hint = meant === undefined ? `the keys here are ${known.join(', ')}` : `did you mean "${meant}"?`;
  return `unknown key ${JSON.stringify(name)}: ${hint}`;
}

/** A field for every known key, written in camelCase or kebab-case. Unknown and repeated keys are faults. */
export function keysOf<const K extends string>(
  mapping: Field,
  known: readonly K[],
  pairs: readonly Pair[] = mapping.pairs(),
): Keys<K> {
  const written = new Map<string, Field>();
  for (const { name, key, value } of pairs) {
    const spelling = camelCase(name);
    const earlier = written.get(spelling);
    if (!known.includes(spelling as K)) key.fault(unknownKey(name, known));
    else if (earlier) value.fault(`is already set on line ${earlier.place.line}`);
    else written.set(spelling, value);
  }
  return Object.fromEntries(
    known.map((name) => [name, written.get(name) ?? mapping.absent(name)]),
  ) as Keys<K>;
}
