import { randomFillSync } from 'node:crypto';

/** Marks a branch as unique in the sense of RFC 3261 8.1.1.7. */
export const MAGIC_COOKIE = 'z9hG4bK';

// Drawn in bulk, because a call to the generator costs more than the bytes do.
const pool = Buffer.alloc(4096);
let used = pool.length;

export function randomToken(bytes: number): string {
  if (used + bytes > pool.length) {
    randomFillSync(pool);
    used = 0;
  }
  used += bytes;
  return pool.toString('hex', used - bytes, used);
}

export function newTag(): string {
  return randomToken(8);
}

export function newBranch(): string {
  return MAGIC_COOKIE + randomToken(12);
}

export function newCallId(): string {
  return randomToken(16);
}
