import { FormatError } from '../format-error';
import { readXml, type XmlElement } from '../xml/read';

/** What one SIP body can make us parse, and then store. Site files have no such limits. */
export const BodyLimits = Object.freeze({ elements: 10_000, listEntries: 1000, valueCharacters: 32_768 });

/** Clients differ in case and hyphens, in names and in keywords alike. */
export const looseSpelling = (word: string): string => word.toLowerCase().replace(/[-_\s]/g, '');

export const isNamed = (element: XmlElement, name: string): boolean =>
  looseSpelling(element.name) === looseSpelling(name);

function checkValues({ name, text, attributes, children, line }: XmlElement): void {
  const { valueCharacters: most } = BodyLimits;
  if ([text, ...attributes.values()].some(({ length }) => length > most)) {
    throw new FormatError(`a value of <${name.slice(0, 40)}> is longer than ${most} characters`, line);
  }
  children.forEach(checkValues);
}

export function readBody(text: string, rootName: string): XmlElement {
  const root = readXml(text, BodyLimits.elements);
  checkValues(root);
  if (!isNamed(root, rootName)) throw new FormatError(`the root element must be <${rootName}>`, root.line);
  return root;
}

/** At any depth, so that a missing or an extra wrapper does not matter. */
export function descendantsNamed(parent: XmlElement, name: string): XmlElement[] {
  const found = parent.children.flatMap((child) =>
    isNamed(child, name) ? [child] : descendantsNamed(child, name),
  );
  if (found.length <= BodyLimits.listEntries) return found;
  throw new FormatError(`a list has more than ${BodyLimits.listEntries} <${name}> entries`, parent.line);
}

/** The text of the first such element that has any. */
export const firstText = (parent: XmlElement, name: string): string | undefined =>
  descendantsNamed(parent, name).find(({ text }) => text !== '')?.text;

/** Trimmed. An empty attribute is absent. */
export const attributeOf = (element: XmlElement, name: string): string | undefined =>
  element.attributes.get(name)?.trim() || undefined;

export function requiredAttribute(element: XmlElement, name: string): string {
  const value = attributeOf(element, name);
  if (value === undefined) throw new FormatError(`<${element.name}> has no ${name} attribute`, element.line);
  return value;
}

/** Replaces the message of a failed conversion, which quotes the value: that could be a misplaced token. */
export function convertOrFail<T>(text: string, convert: (text: string) => T, fault: string, line: number): T {
  try {
    return convert(text);
  } catch (error) {
    throw error instanceof FormatError ? new FormatError(fault, line) : error;
  }
}

export const keywordIn = <Keyword extends string>(
  keywords: readonly Keyword[],
  text: string,
): Keyword | undefined => keywords.find((keyword) => looseSpelling(keyword) === looseSpelling(text));
