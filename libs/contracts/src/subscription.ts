import {
  affiliationPidfSchema,
  aliasPidfSchema,
  clientIdSchema,
  conferenceInfoSchema,
  groupIdSchema,
  mcpttIdSchema,
  pocSettingsEntitySchema,
} from '@wilco/mcptt';
import { z } from 'zod';
import { addressSchema } from './address';

export const eventPackageSchema = z.enum(['presence', 'poc-settings', 'conference']);

export const subscriptionSchema = z.object({
  /** The edge's end of the subscription. */
  subscriber: addressSchema('sip-subscription'),
  /** The subscriber and its client. The subscription ends when that logs off. */
  user: mcpttIdSchema,
  clientId: clientIdSchema,
  event: eventPackageSchema,
  /** Whose state is wanted. */
  about: mcpttIdSchema,
  /** With `presence`: functional aliases are wanted, not affiliations (TS 24.379 9A.2.1.3). */
  aliases: z.boolean().optional(),
  /** With `conference`: the call whose participants are wanted. */
  call: z.object({ group: groupIdSchema, session: z.string() }).optional(),
  /** TS 24.379 9.3.2.2: only these clients. */
  filter: z.array(clientIdSchema).optional(),
});

export const notifySchema = z.object({
  type: z.literal('notify'),
  final: z.boolean(),
  affiliations: affiliationPidfSchema.optional(),
  aliases: aliasPidfSchema.optional(),
  settings: z.array(pocSettingsEntitySchema).optional(),
  conference: conferenceInfoSchema.optional(),
});

export const subscriberMessages = [
  /** Starts or refreshes a subscription. A `notify` follows. */
  z.object({ type: z.literal('subscribe'), subscription: subscriptionSchema }),
  /** Ends a subscription, or fetches the state once. A final `notify` follows. */
  z.object({
    type: z.literal('unsubscribe'),
    subscription: subscriptionSchema,
    /** From the edge to a served user: the notifier has ended it, and need not be told. */
    ended: z.boolean().optional(),
  }),
] as const;

export type EventPackage = z.infer<typeof eventPackageSchema>;
export type Subscription = z.infer<typeof subscriptionSchema>;
export type SubscriberMessage = z.infer<(typeof subscriberMessages)[number]>;
export type Notify = z.infer<typeof notifySchema>;
