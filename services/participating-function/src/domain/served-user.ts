import type { LegEnd, Origin, Subscription, Talker } from '@wilco/contracts';
import { sameOrigin } from '@wilco/contracts';
import { activeProfile } from '@wilco/mcptt';
import type {
  ClientId,
  GroupId,
  Location,
  McpttId,
  PocSettingsEntity,
  User,
  UserProfile,
} from '@wilco/mcptt';
import type { Step } from '@wilco/platform';

/** RFC 3903: an entity tag is good for as long as what it names. */
export interface Published {
  readonly entityTag: string;
  readonly expiresAt: number;
}

/** A client's poc-settings publication. */
export interface Settings extends Published {
  readonly entity?: PocSettingsEntity | undefined;
}

/** The binding of an MCPTT ID, a client ID and a public identity (TS 24.379 7.3.2, 7.3.3). */
export interface Client {
  readonly clientId: ClientId;
  readonly origin: Origin;
  /** The binding ends with whichever carried the token, and in any case with the registration. */
  readonly authorisedBy: 'register' | 'publish';
  readonly registeredUntil?: number | undefined;
  readonly settings?: Settings | undefined;
  /** Its latest affiliation publication for each user. */
  readonly affiliations?: Readonly<Record<McpttId, Published>> | undefined;
  /** Its latest publication of aliases. */
  readonly aliasPublication?: Published | undefined;
  /** Its latest report. */
  readonly location?: Location | undefined;
  /** It has been sent a notice, so some may be waiting at its edge. */
  readonly hasNotices?: boolean | undefined;
}

/** The record's id is the MCPTT ID. */
export interface ServedUser {
  /** The most recently authorised first. */
  readonly clients: readonly Client[];
  /** The functional aliases that are active. */
  readonly aliases?: readonly string[] | undefined;
}

export interface Leg {
  readonly kind: 'leg';
  readonly clientId: ClientId;
  readonly group: GroupId | undefined;
  readonly callId: string | undefined;
  readonly direction: 'originating' | 'terminating';
  readonly phase: 'inviting' | 'connected';
  readonly edge: LegEnd;
  readonly controller: LegEnd;
  /** As the controlling function knows it. */
  readonly talker?: Talker | undefined;
  /** Its invite asked for an implicit affiliation, under the leg's id. */
  readonly affiliates?: boolean | undefined;
}

export interface HeldSubscription extends Subscription {
  readonly kind: 'subscription';
}

/** What a client has open, and loses when it logs off. */
export type Holding = Leg | HeldSubscription;

export type UserStep = Step<ServedUser, Holding>;

export const userOf = (step: UserStep): McpttId => step.id as McpttId;

export const endOfBinding = ({ authorisedBy, registeredUntil, settings }: Client): number =>
  Math.min(registeredUntil ?? Infinity, authorisedBy === 'publish' ? (settings?.expiresAt ?? 0) : Infinity);

/** A binding is void from the moment that it expires, even if its timer has not fired yet. */
export const boundClients = (step: UserStep): Client[] =>
  step.state?.clients.filter((client) => endOfBinding(client) > step.now) ?? [];

export const clientsAt = (step: UserStep, origin: Origin): Client[] =>
  boundClients(step).filter((client) => sameOrigin(origin, client.origin));

/** The client that a request comes from. What it calls itself only chooses among those that share its origin. */
export function clientAt(step: UserStep, origin: Origin, claimedId: string | undefined): Client | undefined {
  const candidates = clientsAt(step, origin);
  return candidates.find(({ clientId }) => clientId === claimedId) ?? candidates[0];
}

export const settingsOf = (client: Client | undefined, now: number): Settings | undefined =>
  client?.settings && client.settings.expiresAt > now ? client.settings : undefined;

export const clientNamed = (step: UserStep, id: ClientId): Client | undefined =>
  boundClients(step).find(({ clientId }) => clientId === id);

export const profileOf = (step: UserStep, user: User, client: Client | undefined): UserProfile =>
  activeProfile(user, settingsOf(client, step.now)?.entity?.profileIndex);

export const isCurrent = (published: Published | undefined, entityTag: string, now: number): boolean =>
  published?.entityTag === entityTag && published.expiresAt > now;

export const holdings = <Kind extends Holding['kind']>(
  step: UserStep,
  kind: Kind,
): [string, Extract<Holding, { kind: Kind }>][] =>
  [...step.parts].filter((part): part is [string, Extract<Holding, { kind: Kind }>] => part[1].kind === kind);

/** What lasts longer is "for ever", and needs no timer. */
const LONGEST_TIMER_MS = 10 * 365 * 86_400_000;

export function storeClients(step: UserStep, clients: readonly Client[]): void {
  step.state = clients.length > 0 ? { ...step.state, clients } : undefined;
  const next = Math.min(
    ...clients.flatMap((client) => [endOfBinding(client), client.settings?.expiresAt ?? Infinity]),
  );
  step.setTimer('expiry', next < step.now + LONGEST_TIMER_MS ? next : undefined);
}

export function updateClient(step: UserStep, clientId: ClientId, changes: Partial<Client>): void {
  const clients = step.state?.clients ?? [];
  storeClients(
    step,
    clients.map((client) => (client.clientId === clientId ? { ...client, ...changes } : client)),
  );
}
