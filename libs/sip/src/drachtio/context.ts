import type { SipLimits } from '../limits';
import type { ObservedMessage } from '../stack/sip-stack';
import { canonicalAddress } from '../transport/address';
import type { Flow } from '../transport/flow';
import type { SidecarDialogs } from './dialogs';
import type { Link } from './link';
import type { PinnedContacts } from './pinned-contacts';
import type { SrfMessage } from './srf';

/** What the parts of the drachtio stack share. */
export interface DrachtioContext {
  readonly link: Link;
  readonly dialogs: SidecarDialogs;
  readonly pinned: PinnedContacts;
  readonly limits: SipLimits;
  /** 64*T1. */
  readonly transactionMs: number;
  /** These never throw. */
  readonly report: (error: unknown) => void;
  readonly observe: (direction: ObservedMessage['direction'], text: string, flow: Flow) => void;
}

const ACK_TRANSPORT = /^ACK [^]*?\n(?:Via|v)[ \t]*:\s*SIP\s*\/\s*2\.0\s*\/\s*(\w+)/i;

/** The packet's own source, whatever its Via claims. Undefined for what the server made up itself. */
export function flowOf(message: SrfMessage): Flow | undefined {
  const { source_address, source_port: port, msg } = message;
  // The server names no transport for an ACK, but has checked that it is the one in the Via.
  const protocol = message.protocol || ACK_TRANSPORT.exec(msg.raw)?.[1]?.toLowerCase();
  const address = canonicalAddress(source_address.replace(/^\[|\]$/g, ''));
  if (address === undefined || !port || (protocol !== 'udp' && protocol !== 'tcp')) return undefined;
  return { transport: protocol, address, port };
}
