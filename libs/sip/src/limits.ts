/** What a peer can make us hold. The defaults are above anything seen in real use. */
export const SipLimits = Object.freeze({
  /** Start line, headers and body together; a larger request gets 413. */
  messageBytes: 512 * 1024,
  /** Header lines of one message; more get 400. */
  headers: 256,
  /** Parts of one body, nested ones included; more get 400. */
  bodyParts: 32,
  /** TCP and TLS connections, accepted and opened together. */
  connections: 20_000,
  /** Those accepted from one source, which may be the NAT of a whole fleet. */
  connectionsPerSource: 10_000,
  /** From the first byte of a message on a connection to its last; a slower connection is closed. */
  partialMessageMs: 30_000,
  /** Half-sent messages of all connections together; the connections of the oldest are closed. */
  partialBytes: 128 * 1024 * 1024,
  /** For a TLS handshake, in either direction. */
  handshakeMs: 10_000,
  /** For the first message or keep-alive on an accepted connection. */
  silenceMs: 60_000,
  /** For a DNS lookup, and for opening a TCP connection. */
  connectMs: 3_000,
  /** Unsent bytes on one connection; a peer that lets more pile up is disconnected. */
  writeBufferBytes: 16 * 1024 * 1024,
  /** A larger request to a URI that names no transport tries TCP first (RFC 3261 18.1.1). */
  udpRequestBytes: 1300,
  /** Open server transactions; a further request gets 503. Running calls may use as many again. */
  transactions: 250_000,
  /** New requests from one source, in the long run; more get 503. */
  requestsPerSecond: 2_000,
  /** How many of those may come at once, as when a fleet logs on again. */
  requestBurst: 20_000,
  /** Sources whose rate is remembered; those unheard for longest are forgotten. */
  sources: 100_000,
});

export type LimitName = keyof typeof SipLimits;
export type SipLimits = { readonly [Name in LimitName]: number };
