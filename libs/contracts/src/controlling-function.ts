import { clientIdSchema, groupIdSchema, locationSchema, mcpttIdSchema, mcpttInfoSchema } from '@wilco/mcptt';
import { z } from 'zod';
import { featureTagsSchema, legMessages } from './leg';
import { mediaReports } from './media';
import { refusedOr } from './refusal';
import { operation, query } from './subjects';
import { subscriberMessages } from './subscription';
import { userRightSchema } from './talker';

/** TS 24.379 4.5: the group whose running call has this session identity. */
export const findSession = query(
  'controlling-function',
  'find-session',
  z.object({ session: z.string() }),
  z.object({ group: groupIdSchema.optional() }),
);

/** 10.1.3.4.1: may this user follow who is in that call? */
export const authoriseConference = query(
  'controlling-function',
  'authorise-conference',
  z.object({ session: z.string(), user: mcpttIdSchema }),
  refusedOr(z.object({ group: groupIdSchema })),
);

/** 12.1.3: a MESSAGE that raises or cancels an alert, or cancels a group's emergency or imminent peril. */
export const notifyEmergency = operation(
  'controlling-function',
  'notify-emergency',
  z.object({
    group: groupIdSchema,
    user: mcpttIdSchema,
    clientId: clientIdSchema,
    /** With `organisation` from the user's profile, and `functionalAlias` only if it is active. */
    info: mcpttInfoSchema,
    featureTags: featureTagsSchema,
    rights: z.array(userRightSchema),
    location: locationSchema.optional(),
  }),
  refusedOr(z.object({})),
);

export const groupCallMessageSchema = z.discriminatedUnion('type', [
  ...legMessages,
  ...mediaReports,
  ...subscriberMessages,
  /** From the group's affiliations, after each change to one user's clients. */
  z.object({
    type: z.literal('affiliation-changed'),
    user: mcpttIdSchema,
    joined: z.array(clientIdSchema),
    left: z.array(clientIdSchema),
    /** How many users are affiliated now. */
    affiliated: z.number(),
  }),
  /** From a user's affiliations: an affiliated client has logged on again, on another flow if it has `moved`. */
  z.object({
    type: z.literal('client-returned'),
    user: mcpttIdSchema,
    clientId: clientIdSchema,
    moved: z.boolean(),
  }),
  /** From the group's affiliations: its document has changed, or is gone. */
  z.object({ type: z.literal('document-changed') }),
  /** From the record to itself: a timer's work needs facts that must be looked up. */
  z.object({ type: z.literal('priority-expired') }),
]);

/** From a group's call to the index of session identities. No group: the call has ended. */
export const callSessionMessageSchema = z.object({
  type: z.literal('belongs-to'),
  group: groupIdSchema.optional(),
});
