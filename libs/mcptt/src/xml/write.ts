export interface XmlNode {
  readonly name: string;
  /** An undefined value leaves the attribute out. */
  readonly attributes: Readonly<Record<string, string | undefined>>;
  /** Text, or child elements, of which the undefined ones are left out. */
  readonly content: string | readonly (XmlNode | undefined)[];
}

/** Names are written as given, so they must not come from input. Values and text may. */
export const xmlNode = (
  name: string,
  content: XmlNode['content'] = [],
  attributes: XmlNode['attributes'] = {},
): XmlNode => ({ name, attributes, content });

/** XML 1.0 2.2: not even a character reference can stand for these. */
const ILLEGAL = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
/** Line breaks too: some clients end a body part at its first blank line. */
const ESCAPED = /[&<>"\t\n\r]/g;
const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

const escapeText = (text: string): string =>
  text
    .replace(ILLEGAL, '\ufffd')
    .replace(ESCAPED, (character) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`);

function writeNode(node: XmlNode | undefined): string {
  if (!node) return '';
  const attributes = Object.entries(node.attributes)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${escapeText(value)}"`))
    .join('');
  const content =
    typeof node.content === 'string' ? escapeText(node.content) : node.content.map(writeNode).join('');
  return content === ''
    ? `<${node.name}${attributes}/>`
    : `<${node.name}${attributes}>${content}</${node.name}>`;
}

/** Not indented: an INVITE is close to the size of a datagram as it is. */
export const writeXml = (root: XmlNode): string =>
  `<?xml version="1.0" encoding="UTF-8"?>\r\n${writeNode(root)}`;
