import type { Selection } from './selection';
import type { Parser } from './xml-values';

/** The `uri-entry` of an entry (TS 24.484 8.3.2.1). */
export function uriOfEntry<T extends string>(entry: Selection, parse: Parser<T>): T | undefined {
  const uri = entry.child('uri-entry');
  if (!uri.exists) entry.fault('has no <uri-entry>');
  return uri.setting(uri.located(parse));
}

export const urisOfEntries = <T extends string>(entries: Selection, parse: Parser<T>): T[] => [
  ...new Set(entries.each().flatMap((entry) => uriOfEntry(entry, parse) ?? [])),
];
