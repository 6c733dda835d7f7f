import type { Selection } from './selection';
import type { Parser } from './xml-values';

/** The `uri-entry` of an entry (TS 24.484 8.3.2.1). */
export function uriOfEntry<T extends string>(entry: Selection, parse: Parser<T>): T | undefined {
  const uri = entry.child('uri-entry');
  if (!uri.exists) entry.fault('has no <uri-entry>');
  return uri.setting(uri.located(parse));
}

/** Provisioning tools fill a mandatory list that has no content with a blank entry. */
function isBlank(entry: Selection): boolean {
  const uri = entry.child('uri-entry');
  if (uri.value((text) => text) !== '') return false;
  uri.warn('is empty, so its entry is ignored');
  return true;
}

export function urisOfEntries<T extends string>(entries: Selection, parse: Parser<T>): T[] {
  const filled = entries.each().filter((entry) => !isBlank(entry));
  return [...new Set(filled.flatMap((entry) => uriOfEntry(entry, parse) ?? []))];
}
