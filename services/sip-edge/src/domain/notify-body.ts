import type { Notify } from '@wilco/contracts';
import { ContentType, writeAffiliationPidf, writeAliasPidf } from '@wilco/mcptt';
import { writeConferenceInfo, writePocSettings } from '@wilco/mcptt';
import { SipLimits, type OutgoingPart } from '@wilco/sip';
import type { Edge } from './edge';
import type { SipSubscription } from './subscription';

const LARGEST_DATAGRAM = 65_507;
/** For the start line and the headers, apart from the route set. */
const HEAD_BYTES = 2000;

function roomForBody({ settings }: Edge, { client, dialog, largestMessage }: SipSubscription): number {
  const largest = Math.min(
    settings.sip.limits.messageBytes ?? SipLimits.messageBytes,
    largestMessage ?? Infinity,
    client.route.flow.transport === 'udp' ? LARGEST_DATAGRAM : Infinity,
  );
  return largest - HEAD_BYTES - JSON.stringify(dialog.routeSet).length;
}

/** The body of the subscription's next NOTIFY. */
export function notifyBody(edge: Edge, state: SipSubscription, notify: Notify): OutgoingPart {
  const { entity, subscription } = state;
  const { affiliations, aliases, conference, settings = [] } = notify;
  if (subscription.call) {
    // RFC 4575 5.2: the version rises by one with each NOTIFY of the subscription.
    const roster = conference ?? { group: subscription.call.group, users: [] };
    const body = writeConferenceInfo(roster, (state.notified ?? 0) + 1, roomForBody(edge, state));
    return { contentType: ContentType.conferenceInfo, body };
  }
  const body = aliases
    ? writeAliasPidf({ ...aliases, entity: entity ?? aliases.entity })
    : affiliations && writeAffiliationPidf({ ...affiliations, entity: entity ?? affiliations.entity });
  return body === undefined
    ? { contentType: ContentType.pocSettings, body: writePocSettings(settings) }
    : { contentType: ContentType.pidf, body };
}
