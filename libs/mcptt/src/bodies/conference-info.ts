import { z } from 'zod';
import { FormatError } from '../format-error';
import { groupIdSchema, mcpttIdSchema, normaliseUri, toGroupId, toMcpttId } from '../identity';
import type { XmlElement } from '../xml/read';
import { writeXml, xmlNode, type XmlNode } from '../xml/write';
import { Namespace } from './namespaces';
import {
  attributeOf,
  BodyLimits,
  convertOrFail,
  descendantsNamed,
  firstText,
  readBody,
  requiredAttribute,
} from './tolerant-xml';
import { withoutUndefined } from './without-undefined';

/** TS 24.379 6.3.3.4: the users who are connected to a group's call. */
export const conferenceInfoSchema = z.object({
  group: groupIdSchema,
  users: z.array(z.object({ id: mcpttIdSchema, functionalAlias: z.string().optional() })),
});

export type ConferenceInfo = z.infer<typeof conferenceInfoSchema>;
type Participant = ConferenceInfo['users'][number];

export interface NotifiedConference extends ConferenceInfo {
  readonly version?: number | undefined;
  /** More than `users` holds, if the roster was cut short. */
  readonly userCount: number;
}

const userNode = ({ id, functionalAlias }: Participant): XmlNode => {
  const alias =
    functionalAlias === undefined ? undefined : xmlNode('mcpttCI:functional-alias', functionalAlias);
  return xmlNode('user', [xmlNode('endpoint', [xmlNode('status', 'connected'), alias], { entity: id })], {
    entity: id,
  });
};

/** The full state (RFC 4575 5.1). It lists as many users as fit `mostBytes`, and `user-count` counts them all. */
export function writeConferenceInfo(
  { group, users }: ConferenceInfo,
  version: number,
  mostBytes = Infinity,
): string {
  const listing = (count: number): string =>
    writeXml(
      xmlNode(
        'conference-info',
        [
          xmlNode('conference-state', [xmlNode('user-count', String(users.length))]),
          xmlNode('users', users.slice(0, count).map(userNode)),
        ],
        {
          xmlns: Namespace.conferenceInfo,
          'xmlns:mcpttCI': Namespace.mcpttConferenceInfo,
          entity: group,
          state: 'full',
          version: String(version),
        },
      ),
    );
  for (let count = Math.min(users.length, BodyLimits.listEntries); ;) {
    const text = listing(count);
    const bytes = Buffer.byteLength(text);
    if (bytes <= mostBytes || count === 0) return text;
    count = Math.max(Math.floor((count * mostBytes) / bytes), 0);
  }
}

function readParticipant(user: XmlElement): Participant {
  const { line } = user;
  const alias = firstText(user, 'functional-alias');
  return withoutUndefined({
    id: convertOrFail(
      requiredAttribute(user, 'entity'),
      toMcpttId,
      'the entity of <user> is not a URI',
      line,
    ),
    functionalAlias: alias && convertOrFail(alias, normaliseUri, '<functional-alias> is not a URI', line),
  });
}

function wholeNumber(text: string | undefined, name: string, line: number): number | undefined {
  if (text === undefined) return undefined;
  if (!/^\d{1,10}$/.test(text)) throw new FormatError(`${name} is not a whole number`, line);
  return Number(text);
}

const isConnected = (user: XmlElement): boolean =>
  attributeOf(user, 'state') !== 'deleted' && (firstText(user, 'status') ?? 'connected') === 'connected';

/** Users who are not connected are left out. */
export function readConferenceInfo(text: string): NotifiedConference {
  const root = readBody(text, 'conference-info');
  const { line } = root;
  const entity = requiredAttribute(root, 'entity');
  const users = descendantsNamed(root, 'user').filter(isConnected).map(readParticipant);
  return withoutUndefined({
    group: convertOrFail(entity, toGroupId, 'the entity of <conference-info> is not a URI', line),
    users,
    version: wholeNumber(attributeOf(root, 'version'), 'the version of <conference-info>', line),
    userCount: wholeNumber(firstText(root, 'user-count'), '<user-count>', line) ?? users.length,
  });
}
