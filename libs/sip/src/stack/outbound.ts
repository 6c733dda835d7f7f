import { header } from '../header/access';
import { sameName } from '../header/names';
import { newBranch } from '../message/identifiers';
import type { SipHeader, SipRequest } from '../message/message';
import { serialiseMessage } from '../message/serialise';
import type { Transmission } from '../transaction/machine';
import type { Destination, Flow, TransportName } from '../transport/flow';

/** The host and port for a Via. */
export type SentBy = (transport: TransportName) => string;

/** A request on its way out. Its size decides the transport, and the transport goes into its Via. */
export class Outbound {
  readonly branch = newBranch();
  /** For the transport that is expected. */
  readonly draft: Transmission;
  private readonly expected: TransportName;

  constructor(
    private readonly request: SipRequest,
    destination: Destination,
    private readonly sentBy: SentBy,
  ) {
    this.expected = 'flow' in destination ? destination.flow.transport : 'udp';
    this.draft = this.write(this.expected);
  }

  over({ transport }: Flow): Transmission {
    return transport === this.expected ? this.draft : this.write(transport);
  }

  /** RFC 3261 8.1.1.6, 8.1.1.7 and RFC 3581 3. */
  private write(transport: TransportName): Transmission {
    const via = `SIP/2.0/${transport.toUpperCase()} ${this.sentBy(transport)};branch=${this.branch};rport`;
    const headers: SipHeader[] = [['Via', via]];
    if (header(this.request, 'Max-Forwards') === undefined) headers.push(['Max-Forwards', '70']);
    for (const line of this.request.headers) if (!sameName(line[0], 'Via')) headers.push(line);
    const request = { ...this.request, headers };
    return { request, bytes: serialiseMessage(request), reliable: transport !== 'udp' };
  }
}

/** The flow for the later packets of a request: unless the user named a connection, a new one will do. */
export function laterFlow(destination: Destination, taken: Flow): Flow {
  if ('flow' in destination) return destination.flow;
  const { connection, certifiedAs, ...peer } = taken;
  return peer;
}
