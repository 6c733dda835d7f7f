import type { MessageTo, Talker } from '@wilco/contracts';
import type { FloorMessageBody, FloorTimers, McpttId } from '@wilco/mcptt';
import type { Voice } from './relay';

/** The deadline of a timer that is not running. */
export const STOPPED = Infinity;

type Letter<Type> = Extract<MessageTo<'media-session'>, { type: Type }>;

export type FloorPolicy = NonNullable<Letter<'open'>['policy']>;
export type CallLevel = Letter<'prioritise'>['level'];

export interface FloorSettings {
  readonly timers: FloorTimers;
  /** T4. A chat group has none. */
  readonly hangTimerMs?: number | undefined;
  readonly policy?: FloorPolicy | undefined;
}

/** What a changed document or alias can alter during a call. */
export interface FloorRights {
  readonly receiveOnly: boolean;
  readonly maxPriority: number;
  readonly multiTalker?: boolean | undefined;
  readonly talker?: Talker | undefined;
}

/** What call control and the SDP say of one participant. */
export interface FloorTerms extends FloorRights {
  readonly leg: string;
  readonly user: McpttId;
  /** Without a floor control stream it only listens, and is sent no messages. */
  readonly hasFloorControl: boolean;
  readonly queueing?: boolean | undefined;
  /** Names its voice when we cannot tell which SSRC it uses. */
  readonly assignedSsrc: number;
  /** With `mc_floor_ssrc`, the SSRC in its floor messages is ours and not its own. */
  readonly usesOurSsrc: boolean;
  readonly implicitRequest: boolean;
  readonly joinsLate?: boolean | undefined;
  readonly awaitsAnswer: boolean;
  /** It is in already, and its floor messages go where they did. */
  readonly keepsFloorStream?: boolean | undefined;
}

/** A request for the floor, as it is weighed and granted. */
export interface Claim {
  readonly priority: number;
  readonly talkerSsrc: number;
  readonly trackInfo?: Buffer | undefined;
  /** It came with an INVITE, so its grant may overtake the SDP answer. */
  readonly implicit?: boolean;
  /** As the client gave them. */
  readonly functionalAlias?: string | undefined;
  readonly location?: Buffer | undefined;
}

/** A talker, as the others may know it. */
export interface KnownTalker {
  readonly user: McpttId;
  readonly talkerSsrc: number;
  readonly functionalAlias: string | undefined;
  readonly location: Buffer | undefined;
}

/** What listeners are told of the floor. With `overriding`, it is about the second talker of a dual floor. */
export type Announcement =
  | {
      readonly type: 'taken';
      readonly talker: KnownTalker;
      readonly talkers: readonly KnownTalker[];
      readonly overriding: boolean;
    }
  | { readonly type: 'idle'; readonly overriding?: boolean }
  | { readonly type: 'release-multi-talker'; readonly talker: KnownTalker };

export type ReleaseReason = 'released' | 'silent' | 'revoked' | 'left';

export type FloorOutput =
  | { readonly type: 'send'; readonly leg: string; readonly message: FloorMessageBody }
  /** For a participant that awaits its answer. `talkerSsrc` is there if its implicit request won. */
  | {
      readonly type: 'connected';
      readonly leg: string;
      readonly talkerSsrc: number | undefined;
      readonly requestPending?: boolean;
    }
  | { readonly type: 'granted' | 'pre-empted'; readonly leg: string; readonly user: McpttId }
  | {
      readonly type: 'released';
      readonly leg: string;
      readonly user: McpttId;
      readonly reason: ReleaseReason;
    }
  /** A buffered packet for one listener. */
  | { readonly type: 'play'; readonly leg: string; readonly voice: Voice; readonly ssrc: number }
  /** Voice that was to be buffered, and that a listener will not get. */
  | { readonly type: 'unheard'; readonly packets: number }
  | { readonly type: 'inactive' | 'broadcast-over' }
  | { readonly type: 'revoke-ignored'; readonly leg: string };
