import type { FloorMessageBody, FloorTimers, McpttId } from '@wilco/mcptt';

/** The deadline of a timer that is not running. */
export const STOPPED = Infinity;

export interface FloorSettings {
  readonly timers: FloorTimers;
  /** T4. */
  readonly hangTimerMs: number;
}

/** What call control and the SDP say of one participant. */
export interface FloorTerms {
  readonly leg: string;
  readonly user: McpttId;
  /** Without a floor control stream it only listens, and is sent no messages. */
  readonly hasFloorControl: boolean;
  readonly receiveOnly: boolean;
  readonly maxPriority: number;
  /** Names its voice when we cannot tell which SSRC it uses. */
  readonly assignedSsrc: number;
  /** With `mc_floor_ssrc`, the SSRC in its floor messages is ours and not its own. */
  readonly usesOurSsrc: boolean;
  readonly implicitRequest: boolean;
  readonly awaitsAnswer: boolean;
}

/** A request for the floor, as it is weighed and granted. */
export interface Claim {
  readonly priority: number;
  readonly talkerSsrc: number;
  readonly trackInfo?: Buffer | undefined;
}

export type ReleaseReason = 'released' | 'silent' | 'revoked' | 'left';

export type FloorOutput =
  | { readonly type: 'send'; readonly leg: string; readonly message: FloorMessageBody }
  /** For a participant that awaits its answer. `talkerSsrc` is there if its implicit request won. */
  | { readonly type: 'connected'; readonly leg: string; readonly talkerSsrc: number | undefined }
  | { readonly type: 'granted'; readonly leg: string; readonly user: McpttId }
  | {
      readonly type: 'released';
      readonly leg: string;
      readonly user: McpttId;
      readonly reason: ReleaseReason;
    }
  | { readonly type: 'inactive' }
  | { readonly type: 'revoke-ignored'; readonly leg: string };
