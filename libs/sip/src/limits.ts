/** What a peer can make us hold. The defaults are above anything seen in real use. */
export const SipLimits = Object.freeze({
  /** Start line, headers and body together; a larger request gets 413. */
  messageBytes: 512 * 1024,
  /** Header lines of one message; more get 400. */
  headers: 256,
  /** Parts of one body, nested ones included; more get 400. */
  bodyParts: 32,
  /** TCP connections, accepted and opened together. */
  connections: 20_000,
  /** From the first byte of a TCP message to its last; a slower connection is closed. */
  partialMessageMs: 30_000,
  /** For a DNS lookup, and for opening a TCP connection. */
  connectMs: 3_000,
  /** Unsent bytes on one connection; a peer that lets more pile up is disconnected. */
  writeBufferBytes: 16 * 1024 * 1024,
  /** A larger request to a URI that names no transport tries TCP first (RFC 3261 18.1.1). */
  udpRequestBytes: 1300,
});

export type SipLimits = { readonly [Name in keyof typeof SipLimits]: number };
