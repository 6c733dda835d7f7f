import { isBareName, uriOfName } from './names';
import type { Mention, Origin } from './origin';
import type { Field } from './yaml/field';

/** Reads the names in one brief user or group, and remembers where each was written. */
export class BriefNames {
  private readonly mentions = new Map<string, Mention>();

  constructor(
    private readonly owner: Field,
    private readonly domain: string,
  ) {}

  readonly origin: Origin = (uri) => this.mentions.get(uri) ?? this.owner.place;

  read<T extends string>(field: Field, toId: (uri: string) => T): T | undefined {
    const id = field.required((name) => toId(uriOfName(name, this.domain)));
    if (id !== undefined && !this.mentions.has(id)) {
      this.mentions.set(id, { ...field.place, bareName: isBareName(field.text) ? field.text : undefined });
    }
    return id;
  }

  readAll<T extends string>(list: Field, toId: (uri: string) => T): T[] {
    return [...new Set(list.items().flatMap((item) => this.read(item, toId) ?? []))];
  }
}
