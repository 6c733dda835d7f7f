import { describe } from 'vitest';
import type { CreateStack } from './contract/bench';
import { cancelling } from './contract/cancelling';
import { declareLacks, type Lacks } from './contract/capabilities';
import { connections } from './contract/connections';
import { destinations } from './contract/destinations';
import { lifeCycle } from './contract/life-cycle';
import { malformedInput } from './contract/malformed-input';
import { receivingInvites } from './contract/receiving-invites';
import { receivingRequests } from './contract/receiving-requests';
import { sendingRequests } from './contract/sending-requests';

const CHAPTERS = {
  'life cycle': lifeCycle,
  'receiving requests': receivingRequests,
  'receiving INVITEs': receivingInvites,
  'sending requests': sendingRequests,
  cancelling,
  destinations,
  connections,
  'malformed input': malformedInput,
};

/** What every SipStack does, seen from a peer on loopback. */
export function describeSipStack(name: string, create: CreateStack, lacks: Lacks = {}): void {
  describe(name, () => {
    declareLacks(lacks);
    for (const [title, chapter] of Object.entries(CHAPTERS)) describe(title, () => chapter(create));
  });
}
