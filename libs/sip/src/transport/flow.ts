export type TransportName = 'udp' | 'tcp';

/** The path to one peer, as plain JSON. */
export interface Flow {
  readonly transport: TransportName;
  /** The peer's IP address, in canonical form and without brackets. */
  readonly address: string;
  readonly port: number;
  /** Unique to one TCP connection. A TCP flow without it stands for any connection to that address. */
  readonly connection?: string;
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
