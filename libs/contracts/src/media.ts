import { floorTimersSchema, mcpttIdSchema, mediaDescriptionSchema, speechFormatSchema } from '@wilco/mcptt';
import { z } from 'zod';
import { addressSchema } from './address';
import { talkerSchema } from './talker';

const leg = z.string();

const participant = z.object({
  leg,
  user: mcpttIdSchema,
  /** The client's offer or answer. Voice goes to it in the first of its speech formats. */
  remote: mediaDescriptionSchema,
  /** The formats in our own offer or answer: the client may send in any of them. */
  localFormats: z.array(speechFormatSchema),
  /** The call's voice is, or may be, protected end to end (TS 33.180 7.5), so it must pass as it came. */
  protectedVoice: z.boolean().optional(),
  signallingAddress: z.string().optional(),
  receiveOnly: z.boolean(),
  /** The negotiated `mc_priority`. */
  maxPriority: z.number().optional(),
  /** It negotiated `mc_queueing`. */
  queueing: z.boolean().optional(),
  /** It may talk beside others in a multi-talker group. */
  multiTalker: z.boolean().optional(),
  /** It came to a call that was running (TS 24.380 6.3.5.2.2). */
  joinsLate: z.boolean().optional(),
  talker: talkerSchema.optional(),
  /** Our `mc_floor_ssrc`, if the client offered one. */
  localFloorSsrc: z.number().optional(),
  /** TS 24.379 6.4: its INVITE, or the re-INVITE that raises its priority, is also a Floor Request. */
  implicitRequest: z.boolean(),
  /** It has not had our SDP answer yet, so floor messages for it wait for `confirm`. */
  awaitsAnswer: z.boolean(),
});

/** How a call's floor is shared. */
const floorPolicy = z.object({
  queueDepth: z.number().optional(),
  maxQueueWaitMs: z.number().optional(),
  audioCutIn: z.boolean().optional(),
  dualFloor: z.boolean().optional(),
  /** Above 1: a multi-talker group. */
  maxTalkers: z.number().optional(),
  /** A broadcast call: the only user who may talk. */
  broadcaster: mcpttIdSchema.optional(),
});

/** From the controlling function. The record's id is the call's. */
export const mediaSessionMessageSchema = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('open'),
    controller: addressSchema('group-call'),
    timers: floorTimersSchema,
    /** T4. A chat group has none. */
    hangTimerMs: z.number().optional(),
    policy: floorPolicy.optional(),
  }),
  /** The group's state, and the users whose floor requests rank with it. At first a call is normal. */
  z.object({
    type: z.literal('prioritise'),
    level: z.enum(['normal', 'imminent-peril', 'emergency']),
    users: z.array(mcpttIdSchema),
  }),
  /** From now on anyone may talk, and the call outlasts the broadcaster's burst. */
  z.object({ type: z.literal('end-broadcast') }),
  /** Changes to a participant that leave its streams as they are. */
  participant
    .pick({ leg: true, receiveOnly: true, maxPriority: true, multiTalker: true, talker: true })
    .extend({ type: z.literal('update') }),
  /** Answered by `ports-reserved`, or by `media-lost` if this replica does not hold the call. */
  z.object({ type: z.literal('reserve-ports'), controller: addressSchema('group-call'), legs: z.array(leg) }),
  /**
   * Participants enter together, before any implicit request is weighed. A leg that is in already takes the
   * new description. Each that `awaitsAnswer` is answered by `media-connected`.
   */
  z.object({
    type: z.literal('connect'),
    participants: z.array(participant),
    /** An unconfirmed answer (TS 24.380 6.3.2.2): voice is kept until another user enters. */
    buffers: z.boolean().optional(),
  }),
  z.object({ type: z.literal('confirm'), leg }),
  z.object({ type: z.literal('drop'), leg }),
  z.object({ type: z.literal('close') }),
  /** Answered, by `floor-inactive`, only if nobody has had the floor since T4 expired. */
  z.object({ type: z.literal('check-inactive'), askedAt: z.number() }),
  /** Answered, by `media-lost`, only if this replica does not hold the call. */
  z.object({ type: z.literal('probe'), controller: addressSchema('group-call') }),
]);

const report = z.object({ call: z.string() });

/** To the controlling function. */
export const mediaReports = [
  report.extend({
    type: z.literal('ports-reserved'),
    address: z.string(),
    /** A leg for which no ports were left has none. */
    legs: z.array(z.object({ leg, ports: z.object({ speech: z.number(), floor: z.number() }).optional() })),
  }),
  report.extend({
    type: z.literal('media-connected'),
    leg,
    floorGranted: z.boolean(),
    /** Its implicit request was not granted, but stands: it is queued, or pre-empts. */
    requestPending: z.boolean().optional(),
    /** With a grant: the value for `mc_ssrc` in the answer (TS 24.380 14.3.6). */
    talkerSsrc: z.number().optional(),
  }),
  /** T4 expired (TS 24.380 6.3.4.3.5). */
  report.extend({
    type: z.literal('floor-inactive'),
    /** That of the `check-inactive` which this answers, else 0. Absent from a replica that knows no such letter. */
    askedAt: z.number().optional(),
  }),
  /** The client keeps sending voice after repeated Floor Revokes (6.3.5.7). */
  report.extend({ type: z.literal('revoke-ignored'), leg }),
  /** The broadcaster has stopped talking, and all of its voice has gone out (TS 24.379 4.12). */
  report.extend({ type: z.literal('broadcast-over') }),
  report.extend({ type: z.literal('media-lost') }),
] as const;

export type MediaParticipant = z.infer<typeof participant>;
export type MediaReport = z.infer<(typeof mediaReports)[number]>;
