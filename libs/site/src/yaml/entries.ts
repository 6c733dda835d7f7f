import type { Field } from './field';
import { keysOf, type Keys } from './keys';

export interface Entry<K extends string> {
  readonly name: Field;
  readonly options: Keys<K>;
}

/**
 * Named things with options, in any of the ways that people write them: `ann: {…}` in a mapping, or
 * `- ann`, `- ann: {…}` or `- {id: ann, …}` in a list. `ann: VALUE` sets the first of the known options.
 */
export function entriesOf<const K extends string>(field: Field, known: readonly [K, ...K[]]): Entry<K>[] {
  const named = (name: Field, value: Field): Entry<K> => {
    const pairs = value.shape === 'mapping' ? value.pairs() : [{ name: known[0], key: name, value }];
    return { name, options: keysOf(value, known, pairs) };
  };
  const fromItem = (item: Field): Entry<K>[] => {
    if (item.shape !== 'mapping') return [named(item, item.absent(item.text))];
    const pairs = item.pairs();
    const [first] = pairs;
    if (first && pairs.length === 1 && first.name !== 'id') return [named(first.key, first.value)];
    const id = pairs.find(({ name }) => name === 'id');
    const options = pairs.filter((pair) => pair !== id);
    if (id) return [{ name: id.value, options: keysOf(item, known, options) }];
    item.fault('an entry needs an "id", or its options indented further than its name');
    return [];
  };
  return field.shape === 'mapping'
    ? field.pairs().map(({ key, value }) => named(key, value))
    : field
        .items()
        .filter(({ shape }) => shape !== 'empty')
        .flatMap(fromItem);
}
