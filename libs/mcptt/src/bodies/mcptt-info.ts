import { z } from 'zod';
import { clientIdSchema, groupIdSchema, mcpttIdSchema } from '../identity';

/** A closed list in the schema of TS 24.379 F.1.2. */
export const requestTypeSchema = z.enum([
  'private-call-call-back-request',
  'private-call-call-back-cancel-request',
  'group-selection-change-request',
  'remotely-initiated-group-call-request',
  'remotely-initiated-private-call-request',
  'transfer-private-call-request',
  'functional-alias-status-determination',
  'forward-private-call-request',
  'forward-private-call-settings-request',
  'forward-private-call-settings-response',
  'fa-group-binding-req',
]);

/** The mcptt-info body (TS 24.379 F.1). An indicator sets when true, cancels when false, and else does neither. */
export const mcpttInfoSchema = z
  .object({
    accessToken: z.string(),
    sessionType: z.string(),
    /** As written: only the procedure knows whether it names a user or a group. */
    requestUri: z.string(),
    callingUserId: mcpttIdSchema,
    calledPartyId: mcpttIdSchema,
    callingGroupId: groupIdSchema,
    required: z.boolean(),
    emergency: z.boolean(),
    alert: z.boolean(),
    imminentPeril: z.boolean(),
    broadcast: z.boolean(),
    organisation: z.string(),
    associatedGroupId: groupIdSchema,
    originatedBy: mcpttIdSchema,
    clientId: clientIdSchema,
    alertReceived: z.boolean(),
    requestType: requestTypeSchema,
    /** A normalised URI. */
    functionalAlias: z.string(),
    multipleDevices: z.boolean(),
  })
  .partial();

export type RequestType = z.infer<typeof requestTypeSchema>;
export type McpttInfo = z.infer<typeof mcpttInfoSchema>;
