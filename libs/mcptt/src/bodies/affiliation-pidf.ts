import { z } from 'zod';
import { FormatError } from '../format-error';
import {
  clientIdSchema,
  groupIdSchema,
  normaliseUri,
  toClientId,
  toGroupId,
  type ClientId,
  type GroupId,
} from '../identity';
import type { XmlElement } from '../xml/read';
import { writeXml, xmlNode, type XmlNode } from '../xml/write';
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

const statusSchema = z.enum(['affiliating', 'affiliated', 'deaffiliating']);

const affiliationSchema = z.object({
  group: groupIdSchema,
  status: statusSchema.optional(),
  /** In milliseconds since the epoch. */
  expiresAt: z.number().optional(),
});

/** The per-user form of the affiliation body (TS 24.379 9.3.1.2). */
export const affiliationPidfSchema = z.object({
  /** The MCPTT ID as written: clients compare the one that they get back letter by letter. */
  entity: z.string(),
  pId: z.string().optional(),
  clients: z.array(z.object({ clientId: clientIdSchema, groups: z.array(affiliationSchema) })),
});

export type AffiliationPidf = z.infer<typeof affiliationPidfSchema>;
type Affiliation = z.infer<typeof affiliationSchema>;

const DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(Z|[+-]\d\d:\d\d)?$/;

function statusOf(element: XmlElement): Affiliation['status'] {
  const text = attributeOf(element, 'status');
  if (text === undefined) return undefined;
  const status = keywordIn(statusSchema.options, text);
  if (!status) throw new FormatError('the status of <affiliation> is not a known one', element.line);
  return status;
}

function expiryOf(element: XmlElement): number | undefined {
  const text = attributeOf(element, 'expires');
  if (text === undefined) return undefined;
  const match = DATE_TIME.exec(text);
  // With no time zone `Date.parse` would take the server's.
  const time = match ? Date.parse(match[1] ? text : `${text}Z`) : NaN;
  if (Number.isNaN(time))
    throw new FormatError('the expiry of <affiliation> is not a date and time', element.line);
  return time;
}

function readAffiliation(element: XmlElement): Affiliation {
  const group = requiredAttribute(element, 'group');
  return withoutUndefined({
    group: convertOrFail(group, toGroupId, 'the group of <affiliation> is not a URI', element.line),
    status: statusOf(element),
    expiresAt: expiryOf(element),
  });
}

/** A client or a group that is named twice comes out once. */
export function readAffiliationPidf(text: string): AffiliationPidf {
  const presence = readBody(text, 'presence');
  const entity = requiredAttribute(presence, 'entity');
  convertOrFail(entity, normaliseUri, 'the entity of <presence> is not a URI', presence.line);

  const clients = new Map<ClientId, Map<GroupId, Affiliation>>();
  for (const tuple of descendantsNamed(presence, 'tuple')) {
    const id = requiredAttribute(tuple, 'id');
    const clientId = convertOrFail(id, toClientId, 'the id of <tuple> is not a client ID', tuple.line);
    const groups = clients.get(clientId) ?? new Map<GroupId, Affiliation>();
    const elements = descendantsNamed(tuple, 'affiliation').filter(({ attributes }) => attributes.size > 0);
    for (const affiliation of elements.map(readAffiliation)) {
      if (!groups.has(affiliation.group)) groups.set(affiliation.group, affiliation);
    }
    clients.set(clientId, groups);
  }
  return withoutUndefined({
    entity,
    pId: firstText(presence, 'p-id'),
    clients: [...clients].map(([clientId, groups]) => ({ clientId, groups: [...groups.values()] })),
  });
}

const affiliationNode = ({ group, status, expiresAt }: Affiliation): XmlNode =>
  xmlNode('mcpttPI10:affiliation', [], {
    group,
    status,
    expires: expiresAt === undefined ? undefined : new Date(expiresAt).toISOString().replace('.000Z', 'Z'),
  });

export function writeAffiliationPidf({ entity, pId, clients }: AffiliationPidf): string {
  const tuples = clients.map(({ clientId, groups }) =>
    xmlNode('tuple', [xmlNode('status', groups.map(affiliationNode))], { id: clientId }),
  );
  return writeXml(
    xmlNode('presence', [...tuples, pId === undefined ? undefined : xmlNode('mcpttPI10:p-id', pId)], {
      xmlns: Namespace.pidf,
      'xmlns:mcpttPI10': Namespace.mcpttPresence,
      entity,
    }),
  );
}
