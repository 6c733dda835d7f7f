import { mcpttInfoSchema, warningText, type WarningCode } from '@wilco/mcptt';
import { z } from 'zod';

export const refusalSchema = z.object({
  status: z.number().int().min(300).max(699),
  /** Warning texts, each with its MCPTT code in front if it has one (TS 24.379 4.4). */
  warnings: z.array(z.string()).optional(),
  retryAfterSeconds: z.number().optional(),
  minExpires: z.number().optional(),
  /** The body of the response: the state that stands (TS 24.379 6.3.3.1.14). */
  info: mcpttInfoSchema.optional(),
  /** The check that refused, for logs. Never sent to the client. */
  check: z.string().optional(),
});

export type Refusal = z.infer<typeof refusalSchema>;

/** A refusal with a warning of table 4.4.2-2, or with a cause in our own words. */
export function refusal(status: number, warning?: WarningCode | string): Refusal {
  if (warning === undefined) return { status };
  return { status, warnings: [typeof warning === 'string' ? warning : warningText(warning)] };
}

/** Step 1 of most procedures: the function cannot take the request now. */
export const lackOfResources = (cause: string): Refusal => ({ ...refusal(500, cause), retryAfterSeconds: 2 });

export const refusedOr = <Success extends z.ZodType>(
  success: Success,
): z.ZodType<z.infer<Success> | { refusal: Refusal }> =>
  z.union([z.object({ refusal: refusalSchema }), success]);

export type Check<Attempt> = (attempt: Attempt) => Refusal | undefined;

/** An admission procedure: the first check that refuses decides, and is named in the refusal. */
export function inOrder<Attempt>(...checks: Check<Attempt>[]): Check<Attempt> {
  return (attempt) => {
    for (const check of checks) {
      const refused = check(attempt);
      if (refused) return { check: check.name, ...refused };
    }
    return undefined;
  };
}
