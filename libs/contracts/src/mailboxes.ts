import { z } from 'zod';
import {
  functionalAliasMessageSchema,
  groupAffiliationMessageSchema,
  userAffiliationMessageSchema,
} from './affiliation';
import { callSessionMessageSchema, groupCallMessageSchema } from './controlling-function';
import { legMessages } from './leg';
import { mediaSessionMessageSchema } from './media';
import { noticeSchema } from './notice';
import { originSchema } from './origin';
import { publicIdentityMessageSchema, servedUserMessageSchema } from './participating-function';
import { operation, type Operation, type ServiceName } from './subjects';
import { notifySchema } from './subscription';

/** Any replica may fire a timer, but only the edge that holds a client's flow can act on it. */
const timerDue = z.object({ type: z.literal('due'), timer: z.string() });

/** A direct client is now on another flow, perhaps at another edge. */
const moved = z.object({ type: z.literal('moved'), client: originSchema });

/** Every kind of record: the service that owns it, and the letters that it takes. */
export const MAILBOXES = {
  'sip-leg': {
    service: 'sip-edge',
    message: z.discriminatedUnion('type', [...legMessages, timerDue, moved]),
  },
  'sip-subscription': {
    service: 'sip-edge',
    message: z.discriminatedUnion('type', [notifySchema, timerDue, moved]),
  },
  'sip-notices': {
    service: 'sip-edge',
    message: z.discriminatedUnion('type', [noticeSchema.extend({ client: originSchema }), timerDue, moved]),
  },
  'sip-registration': { service: 'sip-edge', message: z.never() },
  'issuer-keys': { service: 'participating-function', message: z.never() },
  'public-identity': { service: 'participating-function', message: publicIdentityMessageSchema },
  'served-user': { service: 'participating-function', message: servedUserMessageSchema },
  'user-affiliation': { service: 'affiliation', message: userAffiliationMessageSchema },
  'group-affiliation': { service: 'affiliation', message: groupAffiliationMessageSchema },
  'functional-alias': { service: 'affiliation', message: functionalAliasMessageSchema },
  'group-call': { service: 'controlling-function', message: groupCallMessageSchema },
  'call-session': { service: 'controlling-function', message: callSessionMessageSchema },
  'media-session': { service: 'media', message: mediaSessionMessageSchema },
} as const satisfies Record<string, { service: ServiceName; message: z.ZodType }>;

export type RecordKind = keyof typeof MAILBOXES;
export type MessageTo<Kind extends RecordKind> = z.infer<(typeof MAILBOXES)[Kind]['message']>;

/** All that one record has sent to another and not yet had acknowledged, oldest first. */
const bundleSchema = z.object({
  kind: z.string(),
  id: z.string(),
  /** Names the sending record in its present life; `sequence` rises within it. */
  sender: z.string(),
  letters: z.array(z.object({ sequence: z.number(), callId: z.string().optional(), message: z.unknown() })),
});

export type Bundle = z.infer<typeof bundleSchema>;

/** Hands bundles to a service. The answer says of each whether it has been dealt with and stored. */
export const deliverTo = (service: ServiceName): Operation<Bundle[], boolean[]> =>
  operation(service, 'deliver', z.array(bundleSchema), z.array(z.boolean()));
