import { lackOfResources, listAffiliated } from '@wilco/contracts';
import type { GroupId } from '@wilco/mcptt';
import { UnavailableError, type Platform, type RecordHost } from '@wilco/platform';
import type { SiteSettings } from '@wilco/site';
import { inquiryFor, receive, wake, type CallEvent, type Inquiry } from './domain/call-events';
import type { CallFacts } from './domain/facts';
import type { CallEffect, CallStep, GroupCall } from './domain/group-call';
import type { CallPart } from './domain/parts';

/** Hosts the `group-call` records and the index of their session identities, and looks up what rules need. */
export class GroupCalls {
  readonly records: RecordHost<'group-call', GroupCall, CallPart, CallEffect>;
  readonly sessions: RecordHost<'call-session', GroupId>;

  constructor(
    private readonly platform: Platform,
    private readonly settings: SiteSettings,
  ) {
    const { metrics } = platform;
    const countStarted = metrics.counter('wilco_group_calls_started_total', 'Group calls admitted');
    const countEnded = metrics.counter('wilco_group_calls_ended_total', 'Group calls ended', ['cause']);
    const observeSetUp = metrics.histogram(
      'wilco_group_call_setup_seconds',
      "From admission to the caller's answer",
    );
    const countEmergency = metrics.counter(
      'wilco_emergencies_total',
      'Emergencies, imminent perils and alerts that were raised or cleared',
      ['kind', 'change'],
    );

    this.records = platform.host<'group-call', GroupCall, CallPart, CallEffect>({
      kind: 'group-call',
      format: 1,
      receive: (step, event) => {
        const inquiry = inquiryFor(step, event);
        return inquiry ? this.receiveInformed(step, event, inquiry) : receive(step, event);
      },
      onTimer: (step, timer) => wake(step, timer, (replica) => platform.isGone(replica)),
      perform(effect) {
        if (effect.type === 'started') countStarted({});
        else if (effect.type === 'ended') countEnded({ cause: effect.cause });
        else if (effect.type === 'answered') observeSetUp({}, effect.afterMs / 1000);
        else countEmergency({ kind: effect.kind, change: effect.type });
      },
    });
    this.sessions = platform.host<'call-session', GroupId>({
      kind: 'call-session',
      format: 1,
      receive: (step, { group }) => void (step.state = group),
    });
  }

  async factsFor({ id, callId }: Pick<CallStep, 'id' | 'callId'>, { user }: Inquiry): Promise<CallFacts> {
    const { platform, settings } = this;
    const groupId = id as GroupId;
    const [group, service, affiliated] = await Promise.all([
      platform.documents.group(groupId, callId).catch((error) => {
        if (error instanceof UnavailableError) return 'unavailable' as const;
        throw error;
      }),
      platform.documents.serviceConfiguration(callId),
      platform.ask(listAffiliated, { group: groupId, user }, { affinity: groupId, callId }),
    ]);
    const mediaReplica = platform.pickReplica('media', callId ?? id);
    const overloaded = platform.isOverloaded() || platform.isOverloaded(mediaReplica);
    return { group: group ?? 'missing', service, affiliated, mediaReplica, overloaded, settings };
  }

  /** A client's request is refused while a service is away (TS 24.379 10.1.1.4.2 step 1). Any other letter waits. */
  private async receiveInformed(step: CallStep, event: CallEvent, inquiry: Inquiry): Promise<void> {
    const request = event.type === 'invite' || event.type === 'modify' ? event : undefined;
    let facts: CallFacts;
    try {
      facts = await this.factsFor(step, inquiry);
    } catch (error) {
      if (!request || !(error instanceof UnavailableError)) throw error;
      const refusal = lackOfResources('a service is away');
      step.log('info', 'call refused', { group: step.id, user: request.info?.callingUserId, ...refusal });
      return step.send(request.replyTo, { type: 'reject', leg: request.leg, refusal });
    }
    if (!request && facts.group === 'unavailable')
      throw new UnavailableError('the group document cannot be had');
    receive(step, event, facts);
  }
}
