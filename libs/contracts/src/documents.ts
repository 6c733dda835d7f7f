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
