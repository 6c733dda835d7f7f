import { setImmediate as nextTurn, setTimeout as delay } from 'node:timers/promises';
import { documentsChanged, type Accept, type MessageTo, type Origin } from '@wilco/contracts';
import type { McpttId } from '@wilco/mcptt';
import { messageOf, UnavailableError, type Platform, type RecordHost } from '@wilco/platform';
import type { SiteSettings } from '@wilco/site';
import { CallRequests } from './call-requests';
import { abandonNotification } from './domain/emergency-notification';
import { invitationAcceptedBy, relay, relayMemberAccept } from './domain/leg-relay';
import { displaceClients, expireClients } from './domain/log-off';
import { deliverNotice } from './domain/notices';
import { followProfiles } from './domain/profile-change';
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
import { keepAliases, updateTalkers } from './domain/talker';
import { terminateGroupCall } from './domain/terminating-group-call';

const MOST_TRIES = 30;
const PAUSE_MS = 2000;

/** A change is announced once, so acting on it waits for a service that is away. */
async function insistOn(work: () => Promise<void>): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof UnavailableError) || tries === MOST_TRIES) throw error;
      await delay(PAUSE_MS, undefined, { ref: false });
    }
  }
}

/** The records of the participating function: one for each user, and the index that leads to it. */
export class ServedUsers {
  readonly records: RecordHost<'served-user', ServedUser, Holding>;
  readonly identities: RecordHost<'public-identity', Ownership>;
  readonly calls: CallRequests;

  constructor(
    private readonly platform: Platform,
    readonly settings: SiteSettings,
  ) {
    this.calls = new CallRequests(platform, settings);
    this.identities = platform.host(publicIdentity);
    this.records = platform.host<'served-user', ServedUser, Holding>({
      kind: 'served-user',
      format: 1,
      receive: (step, message) => this.receive(step, message),
      onTimer: (step, timer) => abandonNotification(step, timer) || expireClients(step),
    });
    platform.hear(documentsChanged, async ({ documents, ids = [] }) => {
      if (documents === 'users') await this.followChanges(ids as McpttId[]);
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

  /** In the background: tells the user's calls whether its profiles share its location. */
  reviewTalkers(id: McpttId): void {
    this.platform.documents
      .user(id)
      .then((user) => user && this.records.apply(id, (step) => updateTalkers(step, user)))
      .catch((error) =>
        this.platform.logger.warn({ user: id, cause: messageOf(error) }, 'a profile cannot be had'),
      );
  }

  private receive(step: UserStep, message: MessageTo<'served-user'>): void | Promise<void> {
    switch (message.type) {
      case 'invite':
        return message.replyTo.kind === 'sip-leg'
          ? this.calls.originate(step, message)
          : terminateGroupCall(step, message, this.settings.sip.tolerate.missingSettings);
      case 'modify':
        return this.calls.modify(step, message);
      case 'accept':
        return this.accept(step, message);
      case 'notice':
        return void deliverNotice(step, message);
      case 'aliases-changed':
        return keepAliases(step, message.active);
      case 'pass-on':
        return step.send(message.subscriber, message.notify);
      case 'subscribe':
      case 'unsubscribe':
        return serveSubscriber(step, message);
      case 'displaced':
        return displaceClients(step, message.publicIdentity);
      default:
        return relay(step, message);
    }
  }

  /** A member's answer waits for no document. If the profile is not in the cache, what it allows follows. */
  private async accept(step: UserStep, accept: Accept): Promise<void> {
    const leg = invitationAcceptedBy(step, accept);
    if (!leg) return relay(step, accept);
    const fetched = this.platform.documents.user(userOf(step), step.callId).catch(() => undefined);
    const user = await Promise.race([fetched, nextTurn(undefined)]);
    relayMemberAccept(step, leg, accept, user);
    if (!user) this.reviewTalkers(userOf(step));
  }

  /** Each replica does so, as none can tell that another has heard. Only the first finds anything to write. */
  private async followChanges(ids: readonly McpttId[]): Promise<void> {
    for (const id of ids) {
      await insistOn(async () => {
        if (!(await this.records.apply(id, (step) => step.state))) return;
        const user = await this.platform.documents.user(id);
        await this.records.apply(id, (step) => followProfiles(step, user));
      });
    }
  }
}
