import {
  groupDocumentSchema,
  groupIdSchema,
  mcpttIdSchema,
  serviceConfigurationSchema,
  userSchema,
} from '@wilco/mcptt';
import { z } from 'zod';
import { broadcast, query } from './subjects';

export const getGroup = query(
  'group-management-proxy',
  'get-group',
  z.object({ id: groupIdSchema }),
  z.object({ group: groupDocumentSchema.optional() }),
);

export const getUser = query(
  'user-profile',
  'get-user',
  z.object({ id: mcpttIdSchema }),
  z.object({ user: userSchema.optional() }),
);

export const getServiceConfiguration = query(
  'user-profile',
  'get-service-configuration',
  z.object({}),
  serviceConfigurationSchema,
);

const documentsChangeSchema = z.object({
  /** With `users`, the service configuration may have changed too. */
  documents: z.enum(['groups', 'users']),
  /** The groups or users that were added, changed or removed. Absent: any may have been. */
  ids: z.array(z.string()).optional(),
});

export type DocumentsChange = z.infer<typeof documentsChangeSchema>;

/** Cached copies of these documents may be out of date. */
export const documentsChanged = broadcast('documents-changed', documentsChangeSchema);

const IDS_AN_EVENT = 500;

/** As many events as it takes for each to fit the bus, and at least one. */
export const changesOf = (
  documents: DocumentsChange['documents'],
  ids: readonly string[],
): DocumentsChange[] =>
  Array.from({ length: Math.max(1, Math.ceil(ids.length / IDS_AN_EVENT)) }, (_, batch) => ({
    documents,
    ids: ids.slice(batch * IDS_AN_EVENT, (batch + 1) * IDS_AN_EVENT),
  }));
