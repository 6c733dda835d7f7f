import type { Address, LegEnd, Refusal, Talker } from '@wilco/contracts';
import type { ClientId, GroupId, MediaDescription, McpttId, McpttInfo, SpeechFormat } from '@wilco/mcptt';
import type { Step } from '@wilco/platform';
import type { CallPart } from './parts';

/** Our ports for one leg. */
export interface LocalMedia {
  readonly address: string;
  readonly speech: number;
  readonly floor: number;
}

/** What the client has told us of its media. */
export interface RemoteMedia {
  readonly description: MediaDescription;
  readonly signallingAddress: string | undefined;
}

/** What the group document says of a member's place on the floor. */
export interface FloorRights {
  readonly receiveOnly: boolean;
  /** The ceiling on its floor priority. */
  readonly maxPriority: number | undefined;
  readonly multiTalker: boolean;
}

interface Party extends FloorRights {
  readonly id: string;
  readonly user: McpttId;
  readonly clientId: ClientId;
  /** The user's participating function. */
  readonly peer: LegEnd;
  /** The initiator is not answered without this user. */
  readonly required: boolean;
  readonly talker?: Talker | undefined;
}

/** A client that called in: the initiator, or one that joins. */
interface Caller extends Party {
  readonly role: 'initiator' | 'joiner';
  readonly remote: RemoteMedia;
  /** For its 200. */
  readonly warnings: readonly string[];
  /** For the INFO that follows warning 149. */
  readonly followUp?: McpttInfo | undefined;
  /** Its INVITE raised an alert. */
  readonly alerts?: boolean | undefined;
  readonly floorSsrc: number;
}

interface Member extends Party {
  readonly role: 'member';
  readonly ringsUntil: number;
}

export type Leg =
  | (Caller & { readonly phase: 'reserving' })
  | (Caller & { readonly phase: 'unanswered' | 'connected'; readonly local: LocalMedia })
  | (Member & { readonly phase: 'reserving' })
  | (Member & { readonly phase: 'invited'; readonly local: LocalMedia })
  | (Member & { readonly phase: 'connected'; readonly local: LocalMedia; readonly remote: RemoteMedia });

/** A leg of which both ends' media are known. */
export type DescribedLeg = Extract<Leg, { local: LocalMedia; remote: RemoteMedia }>;

/** The initiator of a prearranged call has no answer yet, and nobody is in the media session. */
export interface SettingUp {
  readonly name: 'setting-up';
  readonly since: number;
  readonly ringing: boolean;
  /** How many users must answer, beside the initiator. */
  readonly minimum: number;
  /** While TNG1 runs: what becomes of the call if a required member does not answer. */
  readonly withoutRequired?: 'proceed' | 'abandon' | undefined;
  /** A required member has refused, or was not waited for. */
  readonly missesRequired?: boolean | undefined;
  /** An Unconfirmed 183 is enough to answer the initiator. */
  readonly takesUnconfirmed: boolean;
  /** The best of the members' refusals so far. */
  readonly refusal?: Refusal | undefined;
}

export type CallPhase =
  | SettingUp
  /** No second user has come yet: after an unconfirmed answer, or in a chat that has just been opened. */
  | { readonly name: 'alone'; readonly buffers: boolean }
  | { readonly name: 'active' };

/** Numbers of users, kept up by `legs.ts`. */
export interface Headcount {
  /** With a leg in any phase. */
  readonly seats: number;
  /** Who have called in, or accepted. */
  readonly participants: number;
  /** Whose media is known at both ends. */
  readonly described: number;
  /** Required, and not yet described. */
  readonly awaited: number;
}

/** A group's running call. The record's id is the group's, so a group has one call at most. */
export interface GroupCall extends Headcount {
  /** The session identity, and the call's id in logs. */
  readonly id: string;
  readonly kind: 'prearranged' | 'chat';
  readonly broadcast: boolean;
  readonly initiator: McpttId;
  readonly endsWithInitiator: boolean;
  readonly phase: CallPhase;
  readonly media: Address<'media-session'>;
  /** What members are offered. */
  readonly formats: readonly SpeechFormat[];
  readonly queues: boolean;
  readonly ringMs: number;
  /** Whether the `ring` timer runs. */
  readonly rings: boolean;
  readonly maxParticipants: number | undefined;
  readonly minimumAffiliated: number | undefined;
  /** Whether it has had members in reserve, or subscribers to its roster. Without, no step looks for them. */
  readonly hasReserves?: boolean;
  readonly hasWatchers?: boolean;
}

export type EndCause =
  | 'abandoned'
  | 'unanswered'
  | 'required-members'
  | 'hang-timer'
  | 'last-participant'
  | 'initiator-left'
  | 'broadcast-over'
  | 'max-duration'
  | 'too-few-affiliated'
  | 'group-withdrawn'
  | 'media-lost';

export type CallEffect =
  | { readonly type: 'started' }
  | { readonly type: 'answered'; readonly afterMs: number }
  | { readonly type: 'ended'; readonly cause: EndCause }
  | { readonly type: 'raised' | 'cleared'; readonly kind: 'emergency' | 'imminent-peril' | 'alert' };

export type CallStep = Step<GroupCall, CallPart, CallEffect>;

export const groupOf = (step: CallStep): GroupId => step.id as GroupId;

export const controllerOf = (step: CallStep): Address<'group-call'> => ({ kind: 'group-call', id: step.id });

export const serverOf = (user: McpttId): Address<'served-user'> => ({ kind: 'served-user', id: user });

export function callOf(step: CallStep): GroupCall {
  if (!step.state) throw new Error('a rule needs a call where none is running');
  return step.state;
}

export function updateCall(step: CallStep, changes: Partial<GroupCall>): void {
  step.state = { ...callOf(step), ...changes };
}
