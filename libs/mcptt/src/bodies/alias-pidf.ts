import { z } from 'zod';
import { FormatError } from '../format-error';
import { clientIdSchema, normaliseUri, toClientId } from '../identity';
import type { XmlElement } from '../xml/read';
import { writeXml, xmlNode } from '../xml/write';
import { Namespace } from './namespaces';
import {
  attributeOf,
  convertOrFail,
  descendantsNamed,
  firstText,
  keywordIn,
  readBody,
  requiredAttribute,
} from './tolerant-xml';
import { withoutUndefined } from './without-undefined';

const statusSchema = z.enum(['activating', 'activated', 'deactivating', 'take-over-possible']);

/** The per-user form of the functional alias body (TS 24.379 9A.3.1.2). */
export const aliasPidfSchema = z.object({
  /** The MCPTT ID as written. */
  entity: z.string(),
  /** The id of the tuple. */
  clientId: clientIdSchema.optional(),
  /** `p-id-fa`. */
  pId: z.string().optional(),
  /** In a PUBLISH: take an alias from another user if it is at its limit. */
  takeOver: z.boolean().optional(),
  /** Normalised URIs. Only a NOTIFY gives their status. */
  aliases: z.array(z.object({ id: z.string(), status: statusSchema.optional() })),
});

export type AliasPidf = z.infer<typeof aliasPidfSchema>;
export type AliasStatus = z.infer<typeof statusSchema>;
type Alias = AliasPidf['aliases'][number];

/**
 * Tells this body from the affiliation one, which has the same type and root. One that lists nothing says by its
 * namespace alone whether the client gives up its aliases or its groups.
 */
export function isAliasPidf(text: string): boolean {
  const presence = readBody(text, 'presence');
  const holds = (name: string): boolean => descendantsNamed(presence, name).length > 0;
  if (holds('functionalAlias') || holds('p-id-fa') || holds('take-over')) return true;
  if (holds('affiliation') || holds('p-id')) return false;
  return text.includes(Namespace.mcpttAliases) && !text.includes(Namespace.mcpttPresence);
}

function readAlias(element: XmlElement): Alias {
  const { line } = element;
  const [id, written] = [requiredAttribute(element, 'functionalAliasID'), attributeOf(element, 'status')];
  const status = written === undefined ? undefined : keywordIn(statusSchema.options, written);
  if (written !== undefined && !status)
    throw new FormatError('the status of <functionalAlias> is not a known one', line);
  return withoutUndefined({
    id: convertOrFail(id, normaliseUri, 'the functionalAliasID of <functionalAlias> is not a URI', line),
    status,
  });
}

function readTakeOver(presence: XmlElement): boolean | undefined {
  const text = firstText(presence, 'take-over');
  if (text === undefined) return undefined;
  if (!/^(true|false|1|0)$/i.test(text)) throw new FormatError('<take-over> is not a boolean', presence.line);
  return /^(true|1)$/i.test(text);
}

/** An alias that is named twice comes out once. */
export function readAliasPidf(text: string): AliasPidf {
  const presence = readBody(text, 'presence');
  const entity = requiredAttribute(presence, 'entity');
  convertOrFail(entity, normaliseUri, 'the entity of <presence> is not a URI', presence.line);
  const [tuple] = descendantsNamed(presence, 'tuple');
  const aliases = descendantsNamed(presence, 'functionalAlias')
    .filter(({ attributes }) => attributes.size > 0)
    .map(readAlias);
  return withoutUndefined({
    entity,
    clientId:
      tuple &&
      convertOrFail(
        requiredAttribute(tuple, 'id'),
        toClientId,
        'the id of <tuple> is not a client ID',
        tuple.line,
      ),
    pId: firstText(presence, 'p-id-fa'),
    takeOver: readTakeOver(presence),
    aliases: [...new Map(aliases.map((alias) => [alias.id, alias])).values()],
  });
}

export function writeAliasPidf({ entity, clientId, pId, takeOver, aliases }: AliasPidf): string {
  const status = xmlNode('status', [
    ...aliases.map(({ id, status }) =>
      xmlNode('mcpttPIFA10:functionalAlias', [], { functionalAliasID: id, status }),
    ),
    takeOver ? xmlNode('mcpttPIFA10:take-over', 'true') : undefined,
  ]);
  const content = [
    xmlNode('tuple', [status], { id: clientId ?? entity }),
    pId === undefined ? undefined : xmlNode('mcpttPIFA10:p-id-fa', pId),
  ];
  return writeXml(
    xmlNode('presence', content, {
      xmlns: Namespace.pidf,
      'xmlns:mcpttPIFA10': Namespace.mcpttAliases,
      entity,
    }),
  );
}
