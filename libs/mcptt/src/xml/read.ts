import { SaxesParser, type SaxesTagNS } from 'saxes';
import { FormatError } from '../format-error';

export interface XmlElement {
  readonly namespace: string;
  /** The local name. */
  readonly name: string;
  /** By local name. */
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: XmlElement[];
  /** The element's own text, trimmed. */
  text: string;
  readonly line: number;
}

export const MAX_XML_DEPTH = 32;

/** Without namespace declarations. Where local names clash (`type`, `xsi:type`), the unprefixed one counts. */
function attributesOf(tag: SaxesTagNS): Map<string, string> {
  const attributes = new Map<string, string>();
  for (const { name, prefix, local, value } of Object.values(tag.attributes)) {
    if (name === 'xmlns' || prefix === 'xmlns') continue;
    if (prefix === '' || !attributes.has(local)) attributes.set(local, value);
  }
  return attributes;
}

/** Reads a document into a tree. A DOCTYPE is refused, so there are no entities to expand. */
export function readXml(text: string, maxElements = Infinity): XmlElement {
  const parser = new SaxesParser({ xmlns: true });
  const open: XmlElement[] = [];
  let root: XmlElement | undefined;
  let elements = 0;
  // White space before the declaration is not XML, but multipart writers leave it there.
  const start = Math.max(text.search(/\S/), 0);
  const skippedLines = text.slice(0, start).split('\n').length - 1;
  const line = (): number => parser.line + skippedLines;
  const addText = (content: string): void => {
    const current = open.at(-1);
    if (current) current.text += content;
  };

  parser.on('error', (error) => {
    throw new FormatError(`malformed XML: ${error.message.replace(/^\d+:\d+: /, '').slice(0, 120)}`, line());
  });
  parser.on('doctype', () => {
    throw new FormatError('XML with a DOCTYPE is not accepted', line());
  });
  parser.on('opentag', (tag) => {
    if (open.length === MAX_XML_DEPTH) {
      throw new FormatError(`XML is nested deeper than ${MAX_XML_DEPTH} levels`, line());
    }
    if (++elements > maxElements) throw new FormatError(`XML has more than ${maxElements} elements`, line());
    const element: XmlElement = {
      namespace: tag.uri,
      name: tag.local,
      attributes: attributesOf(tag),
      children: [],
      text: '',
      line: line(),
    };
    open.at(-1)?.children.push(element);
    root ??= element;
    open.push(element);
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => {
    const element = open.pop();
    if (element) element.text = element.text.trim();
  });
  parser.write(text.slice(start)).close();
  if (!root) throw new FormatError('malformed XML: no root element', line());
  return root;
}

export const childrenNamed = (parent: XmlElement | undefined, name: string): XmlElement[] =>
  parent?.children.filter((child) => child.name === name) ?? [];

/** Follows local names down from `parent`, taking the first match at each level. */
export const childAt = (parent: XmlElement | undefined, ...path: string[]): XmlElement | undefined =>
  path.reduce((element, name) => element?.children.find((child) => child.name === name), parent);

/** xs:boolean. */
export function booleanOf(element: XmlElement): boolean {
  const value = element.text.toLowerCase();
  if (value === 'true' || value === '1') return true;
  if (value === 'false' || value === '0') return false;
  throw new FormatError(`<${element.name}> must be true or false`, element.line);
}
