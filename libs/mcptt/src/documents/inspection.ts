import { FormatError } from '../format-error';
import { readXml, type XmlElement } from '../xml/read';
import { closestName } from './closest-name';
import { childrenOf, Selection, type Finding, type Reading } from './selection';

export interface Inspection<T> {
  /** As far as it could be read: with faults, it is good only for finding more of them. */
  readonly document: T | undefined;
  readonly faults: readonly Finding[];
  readonly warnings: readonly Finding[];
  /** The first line that names each user and group. */
  readonly uriLines: ReadonlyMap<string, number>;
}

export interface DocumentFormat<T> {
  readonly root: string;
  readonly namespaces: readonly string[];
  readonly read: (root: Selection) => T | undefined;
}

export const COMMON_POLICY_NAMESPACE = 'urn:ietf:params:xml:ns:common-policy';

/** These are the standard's own, and two letters away from their on-network twins. */
const OFF_NETWORK = /^off-?network/i;

/** The schemas let a misspelt element through, and it would then be ignored without a word. */
function suspicion(element: XmlElement, sought: ReadonlySet<string>, reading: Reading): string | undefined {
  const { name, namespace } = element;
  if (!reading.namespaces.has(namespace)) {
    return sought.has(name) ? `<${name}> is ignored: its namespace ${namespace} is not known` : undefined;
  }
  if (sought.has(name) || OFF_NETWORK.test(name)) return undefined;
  const meant = closestName(name, [...sought]);
  return meant === undefined ? undefined : `<${name}> is ignored: did you mean <${meant}>?`;
}

function warnOfUnreadElements(reading: Reading): void {
  for (const [parent, sought] of reading.sought) {
    for (const child of childrenOf(parent)) {
      const cause = suspicion(child, sought, reading);
      if (cause !== undefined) reading.warnings.push({ line: child.line, cause });
    }
  }
}

const byLine = (a: Finding, b: Finding): number => a.line - b.line;

/** Reads a document and reports all that is wrong with it. */
export function inspect<T>(text: string, format: DocumentFormat<T>): Inspection<T> {
  try {
    const root = readXml(text);
    if (root.name !== format.root) {
      throw new FormatError(`the root element must be <${format.root}>, not <${root.name}>`, root.line);
    }
    const reading: Reading = {
      namespaces: new Set([...format.namespaces, root.namespace, '']),
      faults: [],
      warnings: [],
      uriLines: new Map(),
      sought: new Map(),
    };
    const document = format.read(new Selection([root], reading));
    warnOfUnreadElements(reading);
    const { faults, warnings, uriLines } = reading;
    return { document, faults: faults.sort(byLine), warnings: warnings.sort(byLine), uriLines };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    const faults = [{ line: error.line ?? 1, cause: error.message }];
    return { document: undefined, faults, warnings: [], uriLines: new Map() };
  }
}

export function faultless<T>({ document, faults: [fault] }: Inspection<T>): T {
  if (fault || document === undefined) throw new FormatError(fault?.cause ?? 'no document', fault?.line);
  return document;
}
