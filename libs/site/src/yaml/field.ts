import { FormatError } from '@wilco/mcptt';
import { isMap, isNode, isScalar, isSeq } from 'yaml';
import type { Place } from '../site-error';
import type { Parser } from './scalars';
import type { YamlSource } from './source';

export interface Pair {
  readonly name: string;
  readonly key: Field;
  readonly value: Field;
}

const MERGE_KEY = '<<';

/** One value of a YAML file, perhaps an absent one. A bad value is recorded and read as absent. */
export class Field {
  private readonly node: unknown;
  readonly place: Place;

  constructor(
    private readonly source: YamlSource,
    node: unknown = source.root,
    private readonly path = '',
    line = 1,
  ) {
    this.node = source.resolve(node);
    this.place = { file: source.file, line };
  }

  get shape(): 'empty' | 'scalar' | 'list' | 'mapping' {
    if (isMap(this.node)) return 'mapping';
    if (isSeq(this.node)) return 'list';
    const isNull = isScalar(this.node) && this.node.type === 'PLAIN' && /^(~|null)$/i.test(this.text);
    return isNull || this.text === '' ? 'empty' : 'scalar';
  }

  get text(): string {
    return isScalar(this.node) && typeof this.node.value === 'string' ? this.node.value.trim() : '';
  }

  value<T>(parse: Parser<T>): T | undefined {
    if (this.shape === 'empty') return undefined;
    try {
      if (this.shape !== 'scalar') throw new FormatError(`must be a single value, not a ${this.shape}`);
      return parse(this.text);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.fault(error.message);
      return undefined;
    }
  }

  required<T>(parse: Parser<T>): T | undefined {
    if (this.shape === 'empty') this.fault('must be set');
    return this.value(parse);
  }

  /** A lone value is a list of one. */
  items(): Field[] {
    if (!isSeq(this.node)) return this.shape === 'empty' ? [] : [this];
    return this.node.items.map((item) => new Field(this.source, item, this.path, this.lineOf(item)));
  }

  list<T>(parse: Parser<T>): T[] {
    return this.items().flatMap((item) => item.value(parse) ?? []);
  }

  /** A mapping's own pairs, repeats included, then those that `<<` merges in. */
  pairs(merged = new Set<unknown>()): Pair[] {
    if (!isMap(this.node)) {
      if (this.shape !== 'empty') this.fault('must be keys with values, such as "key: value"');
      return [];
    }
    if (merged.has(this.node)) return [];
    merged.add(this.node);
    const written = this.node.items.map((item): Pair => {
      const line = this.lineOf(item.key);
      const key = new Field(this.source, item.key, this.path, line);
      return { name: key.text, key, value: new Field(this.source, item.value, this.pathTo(key.text), line) };
    });
    const pairs = written.filter(({ name }) => name !== MERGE_KEY);
    const names = new Set(pairs.map(({ name }) => name));
    const bases = written.filter(({ name }) => name === MERGE_KEY).flatMap(({ value }) => value.items());
    for (const pair of bases.flatMap((base) => base.pairs(merged))) {
      if (!names.has(pair.name)) pairs.push(pair);
      names.add(pair.name);
    }
    return pairs;
  }

  /** Stands for a key that this mapping lacks. */
  absent(name: string): Field {
    return new Field(this.source, null, this.pathTo(name), this.place.line);
  }

  fault(complaint: string): void {
    this.source.findings.fault(this.place, this.cause(complaint));
  }

  warn(complaint: string): void {
    this.source.findings.warn(this.place, this.cause(complaint));
  }

  private cause(complaint: string): string {
    return this.path === '' ? complaint : `${this.path}: ${complaint}`;
  }

  private pathTo(name: string): string {
    return this.path === '' ? name : `${this.path}.${name}`;
  }

  private lineOf(node: unknown): number {
    return isNode(node) && node.range ? this.source.lineAt(node.range[0]) : this.place.line;
  }
}
