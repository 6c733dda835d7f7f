import { ContentType, readAffiliationCommand, type AffiliationCommand, type McpttInfo } from '@wilco/mcptt';
import type { SipRequest } from '@wilco/sip';
import { infoOf, partText } from '../signalling/bodies';
import { positionOf, type Position } from '../signalling/position';

/** A MESSAGE, read. */
export interface Notice {
  readonly request: SipRequest;
  readonly info: McpttInfo;
  readonly position: Position | undefined;
  /** What `info.callingUserId` asks this user to do (TS 24.379 9.2.1.5). Nothing happens unless the user agrees. */
  readonly command: AffiliationCommand | undefined;
}

export function readNotice(request: SipRequest): Notice {
  const command = partText(request, ContentType.affiliationCommand);
  return {
    request,
    info: infoOf(request),
    position: positionOf(request),
    command: command === undefined ? undefined : readAffiliationCommand(command),
  };
}
