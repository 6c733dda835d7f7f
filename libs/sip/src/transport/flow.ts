export type TransportName = 'udp' | 'tcp' | 'tls';

/** The path to one peer, as plain JSON. */
export interface Flow {
  readonly transport: TransportName;
  /** The peer's IP address, in canonical form and without brackets. */
  readonly address: string;
  readonly port: number;
  /** Unique to one connection. A TCP or TLS flow without it stands for any connection to that peer. */
  readonly connection?: string;
  /** Of TLS that we open: whom the peer's certificate must name. By default its address. */
  readonly serverName?: string;
  /** Of a TLS connection: the trusted name that the peer's certificate proved. */
  readonly certifiedAs?: string;
}

/**
 * A request to a flow stays on it whatever its size, and fails if its connection has closed. A request
 * to a URI goes where DNS and RFC 3261 18.1.1 say.
 */
export type Destination = { readonly flow: Flow } | { readonly uri: string };

export function sameFlow(one: Flow, other: Flow): boolean {
  return (
    one.transport === other.transport &&
    one.address === other.address &&
    one.port === other.port &&
    one.connection === other.connection
  );
}

export function isReliable(flow: Flow): boolean {
  return flow.transport !== 'udp';
}
