import { isToken } from './grammar';
import { formatHostPort, parseHostPort, type HostPort } from './host-port';
import { formatParameters, parseParameterised, type SipParameters } from './parameters';

/** One value of Via (RFC 3261 20.42); host and port are its sent-by. */
export interface Via extends HostPort {
  /** In upper case. */
  readonly transport: string;
  readonly parameters: SipParameters;
}

// Any version is read, so that a request of another version can be told 505.
const SENT_PROTOCOL = /^SIP\s*\/\s*[\d.]+\s*\/\s*(\S+)\s+(\S+)(?:\s+(:)\s*(\d+)|(?<=:)\s+(\d+))?$/i;

export function parseVia(text: string): Via | undefined {
  const { value, parameters } = parseParameterised(text);
  // White space may stand on either side of the colon before the port.
  const [, transport, ...sentByPieces] = SENT_PROTOCOL.exec(value) ?? [];
  if (transport === undefined || !isToken(transport)) return undefined;
  const sentBy = parseHostPort(sentByPieces.join(''));
  return sentBy && { transport: transport.toUpperCase(), ...sentBy, parameters };
}

export function formatVia(via: Via): string {
  return `SIP/2.0/${via.transport} ${formatHostPort(via)}${formatParameters(via.parameters)}`;
}
