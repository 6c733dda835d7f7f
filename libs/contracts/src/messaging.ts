import { affiliationCommandSchema, locationSchema, mcpttInfoSchema } from '@wilco/mcptt';
import { z } from 'zod';
import { featureTagsSchema } from './leg';
import { originSchema } from './origin';
import { refusedOr } from './refusal';
import { operation } from './subjects';

/* What a client's MESSAGE asks of its participating function. */

const message = z.object({ origin: originSchema, info: mcpttInfoSchema });
const outcome = refusedOr(z.object({}));

/** TS 24.379 12.1.2.1: raises or cancels an alert, or cancels a group's emergency or imminent peril. */
export const originateEmergencyNotification = operation(
  'participating-function',
  'originate-emergency-notification',
  message.extend({
    featureTags: featureTagsSchema,
    location: locationSchema.optional(),
    /** The edge is overloaded, and let this pass only because it raises something. */
    congested: z.boolean().optional(),
  }),
  outcome,
);

/** 9.2.2.2.8: asks another user to change its affiliations. */
export const recommendAffiliation = operation(
  'participating-function',
  'recommend-affiliation',
  message.extend({ command: affiliationCommandSchema }),
  outcome,
);

/** 13.2.4. */
export const reportLocation = operation(
  'participating-function',
  'report-location',
  message.extend({ location: locationSchema }),
  outcome,
);

export type MessageOutcome = z.infer<typeof outcome>;
