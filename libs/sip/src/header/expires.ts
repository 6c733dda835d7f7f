export const MAX_EXPIRES = 4_294_967_295;

/** Reads delta-seconds; a value beyond 32 bits counts as the largest (RFC 3261 10.2.1.1, 20.19). */
export function parseExpires(text: string | undefined): number | undefined {
  const digits = text?.trim() ?? '';
  return /^\d+$/.test(digits) ? Math.min(Number(digits), MAX_EXPIRES) : undefined;
}
