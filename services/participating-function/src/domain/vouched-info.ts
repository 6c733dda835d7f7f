import type { GroupId, McpttInfo, UserProfile } from '@wilco/mcptt';
import { userOf, type Client, type UserStep } from './served-user';
import { activeAlias } from './talker';

/** The info that goes to a controlling function: what the client asks for, and what we know of who asks. */
export function vouchedInfo(
  step: UserStep,
  { clientId }: Client,
  { organisation }: UserProfile,
  group: GroupId | undefined,
  asked: McpttInfo,
): McpttInfo {
  const { sessionType, emergency, alert, imminentPeril, broadcast, originatedBy, associatedGroupId } = asked;
  return {
    ...{ sessionType, emergency, alert, imminentPeril, broadcast, originatedBy, associatedGroupId },
    requestUri: group,
    callingUserId: userOf(step),
    clientId,
    organisation,
    functionalAlias: activeAlias(step, asked.functionalAlias),
  };
}
