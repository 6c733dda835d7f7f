import type { Address, LegEnd, Refusal } from '@wilco/contracts';
import type { ClientId, MediaDescription, McpttId, SpeechFormat } from '@wilco/mcptt';
import type { Step } from '@wilco/platform';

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

interface Party {
  readonly id: string;
  readonly user: McpttId;
  readonly clientId: ClientId;
  /** The user's participating function. */
  readonly peer: LegEnd;
  readonly receiveOnly: boolean;
  /** The ceiling on its floor priority. */
  readonly maxPriority: number | undefined;
}

/** A client that called in: the initiator, or one that joins. */
interface Caller extends Party {
  readonly role: 'initiator' | 'joiner';
  readonly remote: RemoteMedia;
  /** For its 200. */
  readonly warnings: readonly string[];
  readonly floorSsrc: number;
}

interface Member extends Party {
  readonly role: 'member';
}

export type Leg =
  | (Caller & { readonly phase: 'reserving' })
  | (Caller & { readonly phase: 'unanswered' | 'connected'; readonly local: LocalMedia })
  | (Member & { readonly phase: 'reserving' })
  | (Member & { readonly phase: 'invited'; readonly local: LocalMedia })
  | (Member & { readonly phase: 'connected'; readonly local: LocalMedia; readonly remote: RemoteMedia });

/** A leg of which both ends' media are known. */
export type DescribedLeg = Extract<Leg, { local: LocalMedia; remote: RemoteMedia }>;

export type CallPhase =
  | {
      readonly name: 'setting-up';
      readonly since: number;
      /** The legs that are in the call, and wait for a second user. */
      readonly waiting: readonly string[];
      readonly ringing: boolean;
      /** The best of the members' refusals so far. */
      readonly refusal?: Refusal | undefined;
    }
  | { readonly name: 'active' };

/** A group's running call. The record's id is the group's, so a group has one call at most. */
export interface GroupCall {
  /** The session identity, and the call's id in logs. */
  readonly id: string;
  readonly initiator: McpttId;
  readonly phase: CallPhase;
  readonly media: Address<'media-session'>;
  /** What members are offered. */
  readonly formats: readonly SpeechFormat[];
  /** The users who have a leg, and those of them who are in the call. Kept up by `legs.ts`. */
  readonly seats: number;
  readonly participants: number;
}

/** Parts are `leg <id>`, and `user <MCPTT ID>` with the ids of that user's legs. */
export type CallPart = Leg | readonly string[];

export type EndCause = 'abandoned' | 'unanswered' | 'hang-timer' | 'last-participant' | 'media-lost';

export type CallEffect =
  | { readonly type: 'started' }
  | { readonly type: 'answered'; readonly afterMs: number }
  | { readonly type: 'ended'; readonly cause: EndCause };

export type CallStep = Step<GroupCall, CallPart, CallEffect>;

export const controllerOf = (step: CallStep): Address<'group-call'> => ({ kind: 'group-call', id: step.id });

export function callOf(step: CallStep): GroupCall {
  if (!step.state) throw new Error('a rule needs a call where none is running');
  return step.state;
}

export function updateCall(step: CallStep, changes: Partial<GroupCall>): void {
  step.state = { ...callOf(step), ...changes };
}
