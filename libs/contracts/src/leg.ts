import { clientIdSchema, mcpttInfoSchema, mediaDescriptionSchema } from '@wilco/mcptt';
import { z } from 'zod';
import { addressSchema } from './address';
import { originSchema } from './origin';
import { refusalSchema } from './refusal';

/*
 * The conversation about one leg, the same between edge and participating function as between participating
 * and controlling function. Whoever sends `cancel` or `release`, or rejects the invite, forgets the leg.
 */

const leg = z.string();
const answerState = z.enum(['unconfirmed', 'confirmed']).optional();
/** Where the client's SIP comes from, and so where its media may come from. Direct clients only. */
const signallingAddress = z.string().optional();

export const legEndSchema = addressSchema('sip-leg', 'served-user', 'group-call');

const invite = z.object({
  type: z.literal('invite'),
  leg,
  replyTo: legEndSchema,
  info: mcpttInfoSchema,
  media: mediaDescriptionSchema,
  /** The feature tags in Accept-Contact. */
  featureTags: z.object({ mcptt: z.boolean(), icsi: z.boolean() }),
  resourcePriority: z.array(z.string()).optional(),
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
  /** From a participating function: the caller's profile allows the priority call that is asked for. */
  priorityAllowed: z.boolean().optional(),
});

const accept = z.object({
  type: z.literal('accept'),
  leg,
  media: mediaDescriptionSchema,
  session: z.string().optional(),
  warnings: z.array(z.string()).optional(),
  answerState,
  signallingAddress,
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
    media: mediaDescriptionSchema,
    signallingAddress,
  }),
  z.object({ type: z.literal('release'), leg, by: z.enum(['client', 'server']) }),
] as const;

export const legMessageSchema = z.discriminatedUnion('type', legMessages);

export type LegEnd = z.infer<typeof legEndSchema>;
export type LegMessage = z.infer<typeof legMessageSchema>;
export type LegMessageOf<Type extends LegMessage['type']> = Extract<LegMessage, { type: Type }>;
export type Invite = z.infer<typeof invite>;
export type Accept = z.infer<typeof accept>;
