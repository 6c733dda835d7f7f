import { clientIdSchema, groupIdSchema, mcpttIdSchema } from '@wilco/mcptt';
import { z } from 'zod';
import { query } from './subjects';
import { subscriberMessages } from './subscription';

const wish = z.object({
  clientId: clientIdSchema,
  groups: z.array(groupIdSchema),
  /** N2. */
  maxAffiliations: z.number().optional(),
});

const activation = z.object({
  /** The user asks for the alias even if another must lose it. */
  takeOver: z.boolean(),
  /** `allow-takeover-functional-alias-other-user`. */
  mayTakeOver: z.boolean(),
  /** Of the user profile in force. */
  profileIndex: z.number(),
});

const aliasOutcome = z.enum(['activated', 'take-over-possible', 'inactive']);
export type AliasOutcome = z.infer<typeof aliasOutcome>;

export const userAffiliationMessageSchema = z.discriminatedUnion('type', [
  /** TS 24.379 9.2.2.2.3 from step 10: all the groups that the client wants. A refresh names none. */
  wish
    .partial({ groups: true })
    .extend({ type: z.literal('published'), expires: z.number(), pId: z.string().optional() }),
  /** 9.2.2.2.15: the groups to add at log-on. */
  wish.extend({ type: z.literal('logged-on') }),
  /** A client that was logged on has logged on again. Its groups are told. */
  z.object({ type: z.literal('returned'), clientId: clientIdSchema, moved: z.boolean() }),
  /** 7.3.5. Without a client: the user's last one has gone. */
  z.object({ type: z.literal('logged-off'), clientId: clientIdSchema.optional() }),
  /** 9.2.2.2.7: the group's answer to the `interest` with that revision. */
  z.object({
    type: z.literal('decided'),
    group: groupIdSchema,
    revision: z.number(),
    accepted: z.boolean(),
    /** 9.2.2.3.3: an alias forbids the user to leave, and the group has changed nothing. */
    kept: z.boolean().optional(),
  }),
  /** The request behind `affiliateImplicitly` is a call that still waits for its members. */
  z.object({ type: z.literal('implicit-pending'), request: z.string() }),
  /** 9.2.2.2.13 and .14: how it has ended. */
  z.object({ type: z.literal('implicit-settled'), request: z.string(), granted: z.boolean() }),
  /** 9A.2.2.2.3: all the aliases that the user wants. A refresh names none. */
  z.object({
    type: z.literal('aliases-published'),
    clientId: clientIdSchema,
    aliases: z.array(z.string()).optional(),
    expires: z.number(),
    pId: z.string().optional(),
    activation,
  }),
  /** The owner's answer to the `interest` with that revision. If it later takes the alias away, it answers again. */
  z.object({
    type: z.literal('alias-decided'),
    alias: z.string(),
    revision: z.number(),
    outcome: aliasOutcome,
  }),
  ...subscriberMessages,
]);

/** 9.2.2.2.6: every client at which the user is interested in the group. */
export const groupAffiliationMessageSchema = z.object({
  type: z.literal('interest'),
  user: mcpttIdSchema,
  clients: z.array(clientIdSchema),
  revision: z.number(),
  /** The user's active aliases, if it has asked to leave and one of them may forbid that. */
  aliases: z.array(z.string()).optional(),
});

/** 9A.2.2.2.6. Without `activation` the user gives the alias up. */
export const functionalAliasMessageSchema = z.object({
  type: z.literal('interest'),
  user: mcpttIdSchema,
  revision: z.number(),
  activation: activation.optional(),
});

/**
 * 9.2.2.2.11 and .12. After `added` the entry counts against N2, and waits for `implicit-settled` with the same
 * `request`. Asking again with that `request` changes nothing.
 */
export const affiliateImplicitly = query(
  'affiliation',
  'affiliate-implicitly',
  z.object({
    request: z.string(),
    user: mcpttIdSchema,
    clientId: clientIdSchema,
    group: groupIdSchema,
    maxAffiliations: z.number().optional(),
    /** An authorised priority request, which the site lets exceed N2. */
    mayExceed: z.boolean(),
  }),
  z.object({ outcome: z.enum(['already', 'added', 'too-many']) }),
);

const affiliatedMember = z.object({ user: mcpttIdSchema, clients: z.array(clientIdSchema) });
export type AffiliatedMember = z.infer<typeof affiliatedMember>;

/** 6.3.6: who is affiliated to the group. With `user`, only that one is looked up. */
export const listAffiliated = query(
  'affiliation',
  'list-affiliated',
  z.object({ group: groupIdSchema, user: mcpttIdSchema.optional() }),
  z.array(affiliatedMember),
);
