import { clientIdSchema, locationSchema, mcpttInfoSchema, mediaDescriptionSchema } from '@wilco/mcptt';
import { z } from 'zod';
import { addressSchema } from './address';
import { originSchema } from './origin';
import { refusalSchema } from './refusal';
import { talkerSchema, userRightSchema } from './talker';

/*
 * The conversation about one leg, the same between edge and participating function as between participating
 * and controlling function. Whoever sends `cancel` or `release`, or rejects the invite, forgets the leg.
 */

const leg = z.string();
const answerState = z.enum(['unconfirmed', 'confirmed']).optional();
/** Where the client's SIP comes from, and so where its media may come from. Direct clients only. */
const signallingAddress = z.string().optional();

export const legEndSchema = addressSchema('sip-leg', 'served-user', 'group-call');

/** The feature tags in Accept-Contact. */
export const featureTagsSchema = z.object({ mcptt: z.boolean(), icsi: z.boolean() });

/** What an INVITE and a re-INVITE both carry. */
const request = {
  resourcePriority: z.array(z.string()).optional(),
  /** Past the participating function, only with an alert or as `allow-location-info-when-talking` permits. */
  location: locationSchema.optional(),
  /** From a participating function, which also puts the user's organisation into the info. */
  rights: z.array(userRightSchema).optional(),
};

const invite = z.object({
  type: z.literal('invite'),
  leg,
  replyTo: legEndSchema,
  info: mcpttInfoSchema,
  media: mediaDescriptionSchema,
  featureTags: featureTagsSchema,
  ...request,
  /** From a participating function. */
  talker: talkerSchema.optional(),
  /** From a client: the session identity in its Request-URI (TS 24.379 10.1.1.4.5). */
  rejoins: z.string().optional(),
  signallingAddress,
  /** Between edge and participating function: the client at the far end. */
  client: originSchema.optional(),
  /** From a controlling function (`isfocus`): the session identity. */
  session: z.string().optional(),
  /** From a controlling function: which of the user's clients. */
  invitedClient: clientIdSchema.optional(),
  answerMode: z.enum(['automatic', 'manual']).optional(),
  /** A function on the way is overloaded, and let this pass only because it asks for a priority call. */
  congested: z.boolean().optional(),
});

const accept = z.object({
  type: z.literal('accept'),
  leg,
  media: mediaDescriptionSchema,
  session: z.string().optional(),
  warnings: z.array(z.string()).optional(),
  answerState,
  signallingAddress,
  /** From an edge: the alias in a member's 200. */
  functionalAlias: z.string().optional(),
  /** From a member's participating function. */
  talker: talkerSchema.optional(),
});

export const legMessages = [
  invite,
  z.object({ type: z.literal('progress'), leg, ringing: z.boolean(), answerState }),
  accept,
  z.object({ type: z.literal('reject'), leg, refusal: refusalSchema }),
  z.object({ type: z.literal('cancel'), leg }),
  z.object({ type: z.literal('ack'), leg }),
  /** A new offer on a connected leg. `accept` or `reject` answers it, and the leg goes on either way. */
  z.object({
    type: z.literal('modify'),
    leg,
    replyTo: legEndSchema,
    /** Absent from a re-INVITE without SDP. */
    media: mediaDescriptionSchema.optional(),
    signallingAddress,
    /** It may ask for an emergency or imminent peril, or cancel one. */
    info: mcpttInfoSchema.optional(),
    ...request,
  }),
  /**
   * From a controlling function, at any time in a leg's life. Nothing answers it. With `resourcePriority` it changes
   * the session's priority (6.3.3.1.6, .8, .15); without, it is the INFO that follows warning 149 (6.3.3.1.18).
   */
  z.object({
    type: z.literal('inform'),
    leg,
    info: mcpttInfoSchema,
    resourcePriority: z.string().optional(),
    location: locationSchema.optional(),
    /** It only supplies a Resource-Priority that the caller left out, and is not worth a re-INVITE. */
    dispensable: z.boolean().optional(),
  }),
  /** From a participating function: a new location, or an alias that is no longer active. */
  z.object({ type: z.literal('talker-changed'), leg, talker: talkerSchema }),
  z.object({ type: z.literal('release'), leg, by: z.enum(['client', 'server']) }),
] as const;

export const legMessageSchema = z.discriminatedUnion('type', legMessages);

export type LegEnd = z.infer<typeof legEndSchema>;
export type LegMessage = z.infer<typeof legMessageSchema>;
export type LegMessageOf<Type extends LegMessage['type']> = Extract<LegMessage, { type: Type }>;
export type Invite = z.infer<typeof invite>;
export type Accept = z.infer<typeof accept>;
