import { lackOfResources, type Invite, type MessageTo, type Origin } from '@wilco/contracts';
import { domainOf, type McpttId } from '@wilco/mcptt';
import { UnavailableError, type Platform, type RecordHost } from '@wilco/platform';
import type { SiteSettings } from '@wilco/site';
import { relay } from './domain/leg-relay';
import { displaceClients, expireClients } from './domain/log-off';
import { namedGroup } from './domain/named-user';
import { originateGroupCall, refuseInvite, type OriginatingFacts } from './domain/originating-group-call';
import { publicIdentity, type Ownership } from './domain/public-identity';
import {
  clientAt,
  userOf,
  type Client,
  type Holding,
  type ServedUser,
  type UserStep,
} from './domain/served-user';
import { serveSubscriber } from './domain/subscriptions';
import { terminateGroupCall } from './domain/terminating-group-call';

/** The records of the participating function: one for each user, and the index that leads to it. */
export class ServedUsers {
  readonly records: RecordHost<'served-user', ServedUser, Holding>;
  readonly identities: RecordHost<'public-identity', Ownership>;

  constructor(
    private readonly platform: Platform,
    readonly settings: SiteSettings,
  ) {
    this.identities = platform.host(publicIdentity);
    this.records = platform.host<'served-user', ServedUser, Holding>({
      kind: 'served-user',
      format: 1,
      receive: (step, message) => this.receive(step, message),
      onTimer: expireClients,
    });
  }

  ownerOf(origin: Origin): Promise<McpttId | undefined> {
    return this.identities.apply(origin.publicIdentity, (step) => step.state?.user);
  }

  async identify(
    origin: Origin,
    claimedId: string | undefined,
  ): Promise<{ user: McpttId; client: Client } | undefined> {
    const user = await this.ownerOf(origin);
    const client = user && (await this.records.apply(user, (step) => clientAt(step, origin, claimedId)));
    return user && client && { user, client };
  }

  private receive(step: UserStep, message: MessageTo<'served-user'>): void | Promise<void> {
    switch (message.type) {
      case 'invite':
        return message.replyTo.kind === 'sip-leg'
          ? this.originate(step, message)
          : terminateGroupCall(step, message, this.settings.sip.tolerate.missingSettings);
      case 'subscribe':
      case 'unsubscribe':
        return serveSubscriber(step, message);
      case 'displaced':
        return displaceClients(step, message.publicIdentity);
      default:
        return relay(step, message);
    }
  }

  private async originate(step: UserStep, invite: Invite): Promise<void> {
    try {
      originateGroupCall(step, invite, await this.factsFor(step, invite));
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      refuseInvite(step, invite, lackOfResources('documents cannot be had')); // 10.1.1.3.1.1 step 1
    }
  }

  /** We control every group of our own domain, and those of the site whatever their domain. */
  private async factsFor(step: UserStep, { info }: Invite): Promise<OriginatingFacts> {
    const { documents } = this.platform;
    const group = namedGroup(info);
    const isOurs =
      group && (domainOf(group) === this.settings.domain || (await documents.group(group, step.callId)));
    const user = await documents.user(userOf(step), step.callId);
    return {
      user,
      group: isOurs ? group : undefined,
      overloaded: this.platform.isOverloaded(),
      controllerIsRunning: this.platform.pickReplica('controlling-function', step.id) !== undefined,
    };
  }
}
