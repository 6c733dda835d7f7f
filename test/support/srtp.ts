// SRTP with AEAD_AES_128_GCM (RFC 7714) and a key identifier, as TS 33.180 7.5 has it. The rollover counter is 0.
import { createCipheriv, createDecipheriv } from 'node:crypto';

const HEADER_BYTES = 12;
const TAG_BYTES = 16;

export interface SessionKey {
  key: Buffer;
  salt: Buffer;
  identifier: Buffer;
}

/** RFC 7714 8.1. */
function nonceOf(header: Buffer, salt: Buffer) {
  const nonce = Buffer.alloc(12);
  header.copy(nonce, 2, 8, 12);
  header.copy(nonce, 10, 2, 4);
  return nonce.map((byte, index) => byte ^ salt[index]);
}

export function protect(header: Buffer, payload: Buffer, { key, salt, identifier }: SessionKey) {
  const cipher = createCipheriv('aes-128-gcm', key, nonceOf(header, salt)).setAAD(header);
  return Buffer.concat([header, cipher.update(payload), cipher.final(), cipher.getAuthTag(), identifier]);
}

/** Throws if any bit of the header or the payload has changed. */
export function unprotect(packet: Buffer, { key, salt, identifier }: SessionKey) {
  const header = packet.subarray(0, HEADER_BYTES);
  const tagAt = packet.length - identifier.length - TAG_BYTES;
  const decipher = createDecipheriv('aes-128-gcm', key, nonceOf(header, salt)).setAAD(header);
  decipher.setAuthTag(packet.subarray(tagAt, tagAt + TAG_BYTES));
  return Buffer.concat([decipher.update(packet.subarray(HEADER_BYTES, tagAt)), decipher.final()]);
}
