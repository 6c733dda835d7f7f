import { toClientId, type ClientId } from '../identity';
import type { XmlElement } from '../xml/read';
import { writeXml, xmlNode } from '../xml/write';
import { Namespace } from './namespaces';
import { attributeOf, convertOrFail, descendantsNamed, readBody } from './tolerant-xml';

const ID_TEST = /@id\s*=\s*(?:"([^"]*)"|'([^']*)')/g;

/** RFC 4661 3.4. */
const isInForce = (filter: XmlElement): boolean =>
  !/^(false|0)$/i.test(attributeOf(filter, 'enabled') ?? '') &&
  !/^(true|1)$/i.test(attributeOf(filter, 'remove') ?? '');

const clientsNamedBy = ({ text, line }: XmlElement): ClientId[] =>
  [...text.matchAll(ID_TEST)].map(([, doubleQuoted, singleQuoted = '']) =>
    convertOrFail(doubleQuoted ?? singleQuoted, toClientId, 'the id in <include> is not a client ID', line),
  );

/** The clients whose tuples a subscriber asks for (TS 24.379 9.3.2.2). Empty when it singles out none. */
export function readClientFilter(text: string): ClientId[] {
  const clients = descendantsNamed(readBody(text, 'filter-set'), 'filter')
    .filter(isInForce)
    .flatMap((filter) => descendantsNamed(filter, 'include'))
    .filter((include) => /\btuple\s*\[/.test(include.text))
    .flatMap(clientsNamedBy);
  return [...new Set(clients)];
}

export function writeClientFilter(clientIds: readonly ClientId[]): string {
  const binding = xmlNode('ns-binding', [], { prefix: 'pidf', urn: Namespace.pidf });
  const includes = clientIds.map((id) => xmlNode('include', `//pidf:presence/pidf:tuple[@id="${id}"]`));
  const filter = xmlNode('filter', [xmlNode('what', includes)], { id: 'clients' });
  return writeXml(
    xmlNode('filter-set', [xmlNode('ns-bindings', [binding]), filter], { xmlns: Namespace.simpleFilter }),
  );
}
