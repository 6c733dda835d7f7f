import type { Inspection } from '@wilco/mcptt';
import { readText } from './files';
import type { Findings } from './findings';
import type { Origin, Sourced } from './origin';

/** Well under the usual limit on open files. */
const FILES_AT_ONCE = 64;

export interface XmlDocuments<T> {
  readonly documents: Sourced<T>[];
  /** False when a file is too broken to tell whom it describes. */
  readonly complete: boolean;
}

/** What files held when they were last read. Whoever passes it removes those that have changed. */
export type Inspections = Map<string, Inspection<unknown>>;

async function readOne<T>(
  file: string,
  inspect: (text: string) => Inspection<T>,
  findings: Findings,
  known: Inspections,
): Promise<Sourced<T>[]> {
  if (!known.has(file)) {
    const text = await readText(file, findings);
    if (text === undefined) return [];
    known.set(file, inspect(text));
  }
  const { document, faults, warnings, uriLines } = known.get(file) as Inspection<T>;
  for (const { line, cause } of faults) findings.fault({ file, line }, cause);
  for (const { line, cause } of warnings) findings.warn({ file, line }, cause);
  const origin: Origin = (uri) => ({ file, line: uriLines.get(uri) ?? 1 });
  return document === undefined ? [] : [{ document, origin }];
}

export async function readXmlDocuments<T>(
  files: readonly string[],
  inspect: (text: string) => Inspection<T>,
  findings: Findings,
  known: Inspections,
): Promise<XmlDocuments<T>> {
  const documents: Sourced<T>[] = [];
  for (let start = 0; start < files.length; start += FILES_AT_ONCE) {
    const batch = files.slice(start, start + FILES_AT_ONCE);
    documents.push(
      ...(await Promise.all(batch.map((file) => readOne(file, inspect, findings, known)))).flat(),
    );
  }
  return { documents, complete: documents.length === files.length };
}
