import { affiliateImplicitly, findSession, lackOfResources } from '@wilco/contracts';
import type { Invite, LegMessageOf } from '@wilco/contracts';
import { domainOf, type GroupId, type McpttInfo } from '@wilco/mcptt';
import { UnavailableError, type Platform } from '@wilco/platform';
import type { SiteSettings } from '@wilco/site';
import { modifyCall, needsProfile, refuseModification } from './domain/modification';
import { namedGroup } from './domain/named-user';
import { implicitAffiliationFor, originateGroupCall, refuseInvite } from './domain/originating-group-call';
import type { OriginatingFacts } from './domain/originating-group-call';
import { userOf, type UserStep } from './domain/served-user';

/** Looks up what the rules need to know about a client's INVITE or re-INVITE. */
export class CallRequests {
  constructor(
    private readonly platform: Platform,
    private readonly settings: SiteSettings,
  ) {}

  /** The user's record takes nothing else meanwhile, so calls made at once are counted against N6 one by one. */
  async originate(step: UserStep, invite: Invite): Promise<void> {
    try {
      const facts = await this.factsFor(step, invite);
      const wanted = implicitAffiliationFor(step, invite, facts);
      const options = { affinity: step.id, callId: step.callId };
      const answer = wanted && (await this.platform.ask(affiliateImplicitly, wanted, options));
      originateGroupCall(step, invite, { ...facts, affiliation: answer?.outcome });
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      refuseInvite(step, invite, lackOfResources('a service is away')); // 10.1.1.3.1.1 step 1
    }
  }

  async modify(step: UserStep, modify: LegMessageOf<'modify'>): Promise<void> {
    const { documents } = this.platform;
    try {
      modifyCall(
        step,
        modify,
        needsProfile(modify) ? await documents.user(userOf(step), step.callId) : undefined,
      );
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      refuseModification(step, modify, lackOfResources('a service is away'));
    }
  }

  /** We control every group of our own domain, and those of the site whatever their domain. */
  async controlledGroup(info: McpttInfo, callId?: string): Promise<GroupId | undefined> {
    const group = namedGroup(info);
    const isOurs =
      group &&
      (domainOf(group) === this.settings.domain || (await this.platform.documents.group(group, callId)));
    return isOurs ? group : undefined;
  }

  private async factsFor(step: UserStep, { info, rejoins: session }: Invite): Promise<OriginatingFacts> {
    const { platform } = this;
    const { callId } = step;
    const group =
      session === undefined
        ? await this.controlledGroup(info, callId)
        : (await platform.ask(findSession, { session }, { affinity: session, callId })).group;
    return {
      user: await platform.documents.user(userOf(step), callId),
      group,
      impliesChat: group && (await this.impliesChat(group, info, callId)),
      overloaded: platform.isOverloaded(),
      controllerIsRunning: platform.pickReplica('controlling-function', step.id) !== undefined,
      exceptions: this.settings.calls.priorityExceptions,
    };
  }

  private async impliesChat(group: GroupId, { sessionType }: McpttInfo, callId?: string): Promise<boolean> {
    if (sessionType === 'chat' || (sessionType && !this.settings.sip.tolerate.wrongGroupKind)) return false;
    try {
      return (await this.platform.documents.group(group, callId))?.kind === 'chat';
    } catch (error) {
      // The controlling function has a warning for this.
      if (error instanceof UnavailableError) return false;
      throw error;
    }
  }
}
