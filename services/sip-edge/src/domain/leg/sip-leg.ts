import type { LegEnd, Origin } from '@wilco/contracts';
import type { ClientId, Location, McpttId, McpttInfo, MediaDescription } from '@wilco/mcptt';
import type { Step } from '@wilco/platform';
import type {
  Destination,
  Dialog,
  IncomingRequest,
  SessionTimer,
  SessionTimerOffer,
  SipHeaders,
  SipRequest,
} from '@wilco/sip';
import type { Reply } from '../reply';
import type { Description } from './description';

/** A client's offer that is waiting for the controlling function's answer. */
export interface PendingOffer {
  readonly method: string;
  readonly cseq: number;
  /** Empty if the request has none. */
  readonly sdp: string;
  /** What a re-INVITE or UPDATE asks for. */
  readonly info?: McpttInfo | undefined;
  readonly timer: SessionTimer;
  /** The session timer's headers for the 200. */
  readonly headers: SipHeaders;
}

/** The caller's latest reliable provisional response: a 180 or, if it `opensDialog` for an UPDATE, a 183. */
export type Ringing =
  | { readonly phase: 'unsent' }
  | {
      readonly phase: 'acknowledged';
      readonly opensDialog?: boolean | undefined;
      readonly rseq?: number | undefined;
    }
  | {
      readonly phase: 'unacknowledged';
      readonly opensDialog?: boolean | undefined;
      /** A 180 waits for this one's PRACK. */
      readonly ringsNext?: boolean | undefined;
      readonly rseq: number;
      /** Of the INVITE. */
      readonly cseq: number;
      readonly waitMs: number;
      readonly giveUpAt: number;
    };

/** One fork of our INVITE, as its provisional responses have left it. */
export interface EarlyDialog {
  readonly dialog: Dialog;
  /** Of its latest reliable response. */
  readonly rseq: number | undefined;
  readonly answer: MediaDescription | undefined;
}

/** A new priority that the client does not have yet. */
export interface PriorityChange {
  readonly resourcePriority: string;
  readonly info: McpttInfo;
  readonly location: Location | undefined;
  /** Not worth a re-INVITE. */
  readonly dispensable: boolean | undefined;
  readonly tries: number;
  /** Of the request that last carried it. */
  readonly cseq?: number | undefined;
}

interface Common {
  readonly user: McpttId;
  readonly clientId: ClientId | undefined;
  readonly client: Origin;
  readonly callId: string | undefined;
  readonly session?: string | undefined;
  /** Whether the client's Allow has UPDATE, which refreshes a session without SDP. */
  readonly allowsUpdate: boolean;
  readonly ringing?: Ringing | undefined;
  /** The caller supports 100rel, and does not require it. */
  readonly supportsReliable?: boolean | undefined;
  readonly priorityChange?: PriorityChange | undefined;
  /** The CSeq number of our request with a priority change, until its outcome. After some, we wait. */
  readonly changing?: number | 'waiting' | undefined;
  /** The bodies of our INFO requests, each with its CSeq number from when it is sent until it is answered. */
  readonly infos?: readonly { readonly info: McpttInfo; readonly cseq?: number | undefined }[] | undefined;
}

export interface OfferedLeg extends Common {
  readonly phase: 'offered';
  readonly dialog: Dialog;
  readonly offer: PendingOffer;
}

export interface InvitingLeg extends Common {
  readonly phase: 'inviting';
  readonly description: Description;
  readonly timerOffer: SessionTimerOffer;
  readonly early?: readonly EarlyDialog[] | undefined;
}

export interface EstablishedLeg extends Common {
  /** `answered`: our 200 to the first INVITE has no ACK yet. `releasing`: and a BYE waits for that (RFC 3261 15). */
  readonly phase: 'answered' | 'releasing' | 'connected';
  readonly dialog: Dialog;
  readonly description: Description;
  readonly timer: SessionTimer | undefined;
  /** The Min-SE of the client's latest 422 in this dialog. */
  readonly minSeconds?: number | undefined;
  /** The CSeq number of the INVITE whose 200 has no ACK yet. */
  readonly unacknowledged?: number | undefined;
  /** An offer that awaits its answer: the client's, ours in a re-INVITE, or ours in a 200. */
  readonly exchange?: PendingOffer | 'refresh' | 'answer-in-ack' | undefined;
  /** The CSeq number of our re-INVITE, while `exchange` is that. */
  readonly offeredIn?: number | undefined;
  /** Where the client's latest SDP has its streams. */
  readonly streams: string;
  /** How many of the client's answers call control has yet to reply to. Those replies answer no offer. */
  readonly passedAnswers?: number | undefined;
  /** We sent the first INVITE. */
  readonly ownsCallId: boolean;
  /** The SIP stack can no longer send a re-INVITE in this dialog. */
  readonly updatesOnly?: boolean | undefined;
}

/** A SIP dialog of a call. The record's id is the leg's, and is the dialog's local tag. */
export type SipLeg = OfferedLeg | InvitingLeg | EstablishedLeg;

/** Transactions stay in the memory of the replica that has the socket. A leg has one held at most. */
export type LegEffect =
  | { readonly type: 'hold'; readonly incoming: IncomingRequest }
  | { readonly type: 'reply'; readonly reply: Reply }
  | {
      readonly type: 'invite';
      readonly request: SipRequest;
      readonly destination: Destination;
      readonly client: Origin;
    }
  | { readonly type: 'request' | 'ack'; readonly request: SipRequest; readonly destination: Destination }
  | { readonly type: 'cancel' };

export type LegStep = Step<SipLeg, never, LegEffect>;

/** 64*T1. */
export const TRANSACTION_MS = 32_000;

export const isEstablished = (leg: SipLeg | undefined): leg is EstablishedLeg =>
  leg !== undefined && leg.phase !== 'offered' && leg.phase !== 'inviting';

export const peerOf = ({ user }: SipLeg): LegEnd => ({ kind: 'served-user', id: user });

export const addressOf = ({ id }: LegStep, { client }: SipLeg): LegEnd & { kind: 'sip-leg' } => ({
  kind: 'sip-leg',
  id,
  replica: client.route.edge,
});

/** Answers the held transaction. */
export function reply(step: LegStep, response: Reply): void {
  step.perform({ type: 'reply', reply: { ...response, toTag: step.id } });
}
