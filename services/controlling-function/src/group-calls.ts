import { lackOfResources, listAffiliated, type Invite } from '@wilco/contracts';
import type { GroupId } from '@wilco/mcptt';
import { UnavailableError, type Platform } from '@wilco/platform';
import type { SiteSettings } from '@wilco/site';
import type { CallFacts } from './domain/admission';
import type { CallEffect, CallPart, CallStep, GroupCall } from './domain/group-call';
import { receive, wake } from './domain/call-events';
import { answerInvite, refuseInvite } from './domain/prearranged-call';

/** Hosts the `group-call` records, and looks up the facts that admission needs. */
export class GroupCalls {
  constructor(
    private readonly platform: Platform,
    private readonly settings: SiteSettings,
  ) {
    const { metrics } = platform;
    const countStarted = metrics.counter('wilco_group_calls_started_total', 'Group calls admitted');
    const countEnded = metrics.counter('wilco_group_calls_ended_total', 'Group calls ended', ['cause']);
    const observeSetUp = metrics.histogram(
      'wilco_group_call_setup_seconds',
      'From admission to the first answer',
    );

    platform.host<'group-call', GroupCall, CallPart, CallEffect>({
      kind: 'group-call',
      format: 1,
      receive: (step, message) =>
        message.type === 'invite' ? this.admit(step, message) : receive(step, message),
      onTimer: (step, timer) => wake(step, timer, (replica) => platform.isGone(replica)),
      perform(effect) {
        if (effect.type === 'started') countStarted({});
        else if (effect.type === 'ended') countEnded({ cause: effect.cause });
        else observeSetUp({}, effect.afterMs / 1000);
      },
    });
  }

  private async admit(step: CallStep, invite: Invite): Promise<void> {
    try {
      answerInvite(step, invite, await this.factsFor(step, invite));
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      refuseInvite(step, invite, lackOfResources('a service is away')); // TS 24.379 10.1.1.4.2 step 1
    }
  }

  private async factsFor({ id, state, callId }: CallStep, { info }: Invite): Promise<CallFacts> {
    const { platform, settings } = this;
    const groupId = id as GroupId;
    const joiner = state ? info.callingUserId : undefined;
    const [group, service, affiliated] = await Promise.all([
      platform.documents.group(groupId, callId).catch((error) => {
        if (error instanceof UnavailableError) return 'unavailable' as const;
        throw error;
      }),
      platform.documents.serviceConfiguration(callId),
      platform.ask(listAffiliated, { group: groupId, user: joiner }, { affinity: groupId, callId }),
    ]);
    const mediaReplica = platform.pickReplica('media', callId ?? id);
    return {
      group: group ?? 'missing',
      service,
      affiliated,
      mediaReplica,
      overloaded: platform.isOverloaded() || platform.isOverloaded(mediaReplica),
      tolerate: settings.sip.tolerate,
      ringMs: settings.calls.ringSeconds * 1000,
    };
  }
}
