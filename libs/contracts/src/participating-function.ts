import {
  affiliationPidfSchema,
  aliasPidfSchema,
  clientIdSchema,
  mcpttIdSchema,
  mcpttInfoSchema,
  pocSettingsEntitySchema,
  publicIdentitySchema,
} from '@wilco/mcptt';
import { z } from 'zod';
import { addressSchema } from './address';
import { legMessages } from './leg';
import { noticeSchema } from './notice';
import { originSchema } from './origin';
import { refusedOr } from './refusal';
import { operation, query } from './subjects';
import { eventPackageSchema, notifySchema, subscriberMessages, subscriptionSchema } from './subscription';

const request = z.object({ origin: originSchema, info: mcpttInfoSchema.optional() });
/** RFC 3903: Expires and SIP-If-Match. */
const publication = request.extend({ expires: z.number().optional(), ifMatch: z.string().optional() });
const published = refusedOr(
  z.object({ entityTag: z.string(), expires: z.number(), multipleDevices: z.boolean().optional() }),
);

/** Which user and client a request comes from. */
export const identify = query(
  'participating-function',
  'identify',
  request,
  refusedOr(z.object({ user: mcpttIdSchema, clientId: clientIdSchema })),
);

/** TS 24.379 7.3.2: a REGISTER, with or without a token. */
export const register = operation(
  'participating-function',
  'register',
  request.extend({ expires: z.number() }),
  refusedOr(z.object({ multipleDevices: z.boolean() })),
);

/** TS 24.379 7.3.3 to 7.3.5. */
export const publishSettings = operation(
  'participating-function',
  'publish-settings',
  publication.extend({
    settings: z.array(pocSettingsEntitySchema).optional(),
    /** When the sender's SIP registration runs out, if it has one. */
    registeredUntil: z.number().optional(),
  }),
  published,
);

/** TS 24.379 9.2.2.2.3. */
export const publishAffiliation = operation(
  'participating-function',
  'publish-affiliation',
  publication.extend({
    pidf: affiliationPidfSchema.optional(),
    /** Sent by another participating function, which names the originator in the info body (step 3). */
    forwarded: z.boolean(),
  }),
  published,
);

/** TS 24.379 9A.2.2.2.3. */
export const publishAliases = operation(
  'participating-function',
  'publish-aliases',
  publication.extend({ pidf: aliasPidfSchema.optional() }),
  published,
);

/** TS 24.379 7.3.6, 9.2.2.2.4, 9A.2.2.2.4 and 10.1.3.3: may this subscription be made? */
export const authoriseSubscription = query(
  'participating-function',
  'authorise-subscription',
  request.extend({
    event: eventPackageSchema,
    /** The session identity in the Request-URI. */
    session: z.string().optional(),
  }),
  refusedOr(subscriptionSchema.pick({ user: true, clientId: true, about: true, aliases: true, call: true })),
);

export const servedUserMessageSchema = z.discriminatedUnion('type', [
  ...legMessages,
  ...subscriberMessages,
  noticeSchema,
  /** From the user's aliases, after each change: all that are active now. */
  z.object({ type: z.literal('aliases-changed'), active: z.array(z.string()) }),
  /** From the user's aliases: a `notify` that must not overtake `aliases-changed`. */
  z.object({
    type: z.literal('pass-on'),
    subscriber: addressSchema('sip-subscription'),
    notify: notifySchema,
  }),
  /** The core now vouches for another user under this public identity. */
  z.object({ type: z.literal('displaced'), publicIdentity: publicIdentitySchema }),
]);

/** From a served user to the index of public identities: whether any of its clients is bound to this one. */
export const publicIdentityMessageSchema = z.object({
  type: z.literal('in-use'),
  user: mcpttIdSchema,
  inUse: z.boolean(),
  /** The log-on attempt that this settles. */
  claim: z.string().optional(),
});
