import { FormatError } from '../format-error';
import { readXml, type XmlElement } from '../xml/read';

/** Clients differ in case and hyphens, in names and in keywords alike. */
export const looseSpelling = (word: string): string => word.toLowerCase().replace(/[-_\s]/g, '');

export const isNamed = (element: XmlElement, name: string): boolean =>
  looseSpelling(element.name) === looseSpelling(name);

export function readBody(text: string, rootName: string): XmlElement {
  const root = readXml(text);
  if (!isNamed(root, rootName)) throw new FormatError(`the root element must be <${rootName}>`, root.line);
  return root;
}

/** At any depth, so that a missing or an extra wrapper does not matter. */
export const descendantsNamed = (parent: XmlElement, name: string): XmlElement[] =>
  parent.children.flatMap((child) => (isNamed(child, name) ? [child] : descendantsNamed(child, name)));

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
