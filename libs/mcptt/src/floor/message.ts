/** TS 24.380 8.2.3.15: the bits of the Floor Indicator. */
export const FLOOR_INDICATOR = {
  normal: 0x8000,
  broadcast: 0x4000,
  system: 0x2000,
  emergency: 0x1000,
  imminentPeril: 0x0800,
  queueing: 0x0400,
  dualFloor: 0x0200,
  temporaryGroup: 0x0100,
  multiTalker: 0x0080,
} as const;

/** 8.2.6.2. */
export const DENY_CAUSE = {
  anotherHasPermission: 1,
  serverError: 2,
  onlyOneParticipant: 3,
  retryAfterRunning: 4,
  receiveOnly: 5,
  noResources: 6,
  queueFull: 7,
  other: 255,
} as const;

/** 8.2.10.2. */
export const REVOKE_CAUSE = {
  onlyOneClient: 1,
  talkedTooLong: 2,
  noPermission: 3,
  preEmpted: 4,
  noResources: 6,
  revokedByAnother: 7,
  other: 255,
} as const;

/** 8.2.3.12: who sends a Floor Ack. */
export const FLOOR_SOURCE = { client: 0, participating: 1, controlling: 2, nonControlling: 3 } as const;

/** 8.2.3.5: the positions that are not a place in the queue. */
export const QUEUE_POSITION = { notQueued: 254, unknown: 255 } as const;

/** 8.2.3.23: what a Queued Floor Requests message is for. */
export const QUEUE_PURPOSE = { cancel: 0, result: 1, notification: 2 } as const;

/** 8.2.3.25: how a cancellation went. */
export const CANCEL_RESULT = { removed: 0, notAuthorised: 1, queueEmpty: 2, notQueued: 3 } as const;

/** 8.2.2.1, without the bit that asks for a Floor Ack. */
export const FLOOR_SUBTYPE = {
  request: 0,
  granted: 1,
  taken: 2,
  deny: 3,
  release: 4,
  idle: 5,
  revoke: 6,
  'queue-position-request': 8,
  'queue-position-info': 9,
  ack: 10,
  'queued-requests': 14,
  'release-multi-talker': 15,
} as const;

/** Every field that we know (8.2.3), decoded. */
export interface FloorFields {
  readonly priority?: number;
  readonly durationSeconds?: number;
  readonly cause?: number;
  readonly phrase?: string;
  readonly position?: number;
  readonly grantedParty?: string;
  /** Permission to Request the Floor. */
  readonly mayRequest?: boolean;
  readonly sequence?: number;
  readonly source?: number;
  /** Opaque here: a reply echoes it. */
  readonly trackInfo?: Buffer;
  /** The `FLOOR_SUBTYPE` of the message that a Floor Ack answers. */
  readonly acknowledged?: number;
  readonly indicator?: number;
  /** The SSRC of the talker's voice. */
  readonly talkerSsrc?: number;
  /** User ID. */
  readonly user?: string;
  readonly functionalAlias?: string;
  /** The type of location, and then its value. */
  readonly location?: Buffer;
  /** These three have an entry for each talker of a multi-talker group, in the same order. */
  readonly grantedUsers?: readonly string[];
  readonly talkerSsrcs?: readonly number[];
  readonly functionalAliases?: readonly string[];
  readonly purpose?: number;
  readonly queuedUsers?: readonly string[];
  readonly result?: number;
}

type Body<Type, Mandatory extends keyof FloorFields, Optional extends keyof FloorFields = never> = {
  readonly type: Type;
} & Required<Pick<FloorFields, Mandatory>> &
  Pick<FloorFields, Optional | 'trackInfo'>;

type Acknowledgeable = { readonly ackRequired?: boolean };

type AboutTalker = 'functionalAlias' | 'location';
type TalkerLists = 'grantedUsers' | 'talkerSsrcs' | 'functionalAliases';

/** A floor message without its sender. */
export type FloorMessageBody =
  | Body<'request', never, 'priority' | 'indicator' | AboutTalker>
  | (Body<'granted', never, 'durationSeconds' | 'talkerSsrc' | 'priority' | 'indicator'> & Acknowledgeable)
  | (Body<
      'taken',
      'mayRequest',
      'grantedParty' | 'sequence' | 'indicator' | 'talkerSsrc' | AboutTalker | TalkerLists
    > &
      Acknowledgeable)
  | (Body<'deny', 'cause', 'phrase' | 'indicator'> & Acknowledgeable)
  | (Body<'release', never, 'indicator'> & Acknowledgeable)
  | (Body<'idle', never, 'sequence' | 'indicator'> & Acknowledgeable)
  | Body<'revoke', 'cause', 'phrase' | 'indicator'>
  | Body<'queue-position-request', never>
  | (Body<'queue-position-info', 'position' | 'priority', 'indicator'> & Acknowledgeable)
  | Body<'ack', never, 'source' | 'acknowledged'>
  | (Body<'queued-requests', never, 'purpose' | 'queuedUsers' | 'result'> & Acknowledgeable)
  | Body<'release-multi-talker', never, 'talkerSsrc' | 'user' | 'indicator'>;

/** `ssrc` is the one in the RTCP header. */
export type FloorMessage = FloorMessageBody & { readonly ssrc: number };
export type FloorMessageType = FloorMessage['type'];
