import { z } from 'zod';
import { broadcast } from './subjects';

export const heartbeat = broadcast(
  'heartbeat',
  z.object({
    replica: z.string(),
    /** What the process serves. None: it is leaving. */
    services: z.array(z.string()),
    /** It is new, and asks the others to beat at once. */
    joining: z.boolean().optional(),
    overloaded: z.boolean().optional(),
  }),
);
