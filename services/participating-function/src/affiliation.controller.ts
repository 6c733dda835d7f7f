import { Controller, Inject } from '@nestjs/common';
import {
  authoriseConference,
  authoriseSubscription,
  publishAffiliation,
  publishAliases,
  refusal,
  type RequestOf,
  type ResponseOf,
} from '@wilco/contracts';
import { activeProfile, type ClientId, type McpttId, type McpttInfo } from '@wilco/mcptt';
import { Answers, Platform } from '@wilco/platform';
import { requestAffiliation, userOfTag } from './domain/affiliation-request';
import { quotesAliasTag, requestAliases } from './domain/alias-request';
import { namedUser } from './domain/named-user';
import { boundClients, settingsOf } from './domain/served-user';
import { refuseSubscription } from './domain/subscriptions';
import { ServedUsers } from './served-users';

@Controller()
export class AffiliationController {
  constructor(
    @Inject(Platform) private readonly platform: Platform,
    @Inject(ServedUsers) private readonly users: ServedUsers,
  ) {}

  @Answers(publishAffiliation)
  async publish(
    request: RequestOf<typeof publishAffiliation>,
  ): Promise<ResponseOf<typeof publishAffiliation>> {
    const { origin, info, pidf, forwarded } = request;
    const { documents } = this.platform;
    const claimedId = info?.clientId ?? pidf?.clients[0]?.clientId;
    const sender = forwarded ? undefined : await this.users.identify(origin, claimedId);
    const originatorId = forwarded ? info?.callingUserId : sender?.user;
    const originator = originatorId && (await documents.user(originatorId));
    if (!originator) return { refusal: forwarded ? refusal(403) : refusal(404, 141) };

    const servedId = namedUser(info, userOfTag(sender?.client, request.ifMatch) ?? originator.id);
    const served = servedId && (await documents.user(servedId));
    const isForAnother = served && served.id !== originator.id;
    const facts = {
      served,
      servedClients: isForAnother ? await this.users.records.apply(served.id, boundClients) : undefined,
      originator,
      clientId: sender?.client.clientId,
      toleratesShortExpires: this.users.settings.sip.tolerate.shortExpires,
    };
    return this.users.records.applyAndDeliver(originator.id, (step) =>
      !pidf && quotesAliasTag(step, facts.clientId, request.ifMatch)
        ? requestAliases(step, { ...request, ...facts, pidf, user: originator })
        : requestAffiliation(step, { ...request, ...facts }),
    );
  }

  @Answers(publishAliases)
  async publishAliases(
    request: RequestOf<typeof publishAliases>,
  ): Promise<ResponseOf<typeof publishAliases>> {
    const { origin, info, pidf } = request;
    const sender = await this.users.identify(origin, info?.clientId ?? pidf?.clientId);
    const user = sender && (await this.platform.documents.user(sender.user));
    if (!sender || !user) return { refusal: refusal(404, 141) };
    const facts = {
      user,
      clientId: sender.client.clientId,
      toleratesShortExpires: this.users.settings.sip.tolerate.shortExpires,
    };
    return this.users.records.applyAndDeliver(user.id, (step) =>
      requestAliases(step, { ...request, ...facts }),
    );
  }

  @Answers(authoriseSubscription)
  async subscribe({
    origin,
    info,
    event,
    session,
  }: RequestOf<typeof authoriseSubscription>): Promise<ResponseOf<typeof authoriseSubscription>> {
    const { documents } = this.platform;
    const sender = await this.users.identify(origin, info?.clientId);
    const user = sender && (await documents.user(sender.user));
    if (!sender || !user) return { refusal: refusal(404, 141) };
    const subscriber = { user: user.id, clientId: sender.client.clientId };
    if (event === 'conference') return this.subscribeToCall(subscriber, session, info);

    const about = namedUser(info, user.id);
    if (!about) return { refusal: refusal(400, 'mcptt-request-uri is not a URI') };
    const profile = activeProfile(user, settingsOf(sender.client, Date.now())?.entity?.profileIndex);
    const aliases = event === 'presence' && info?.requestType === 'functional-alias-status-determination';
    const refused = refuseSubscription(profile, event, about, aliases);
    if (refused) return { refusal: refused };
    if (!(await documents.user(about))) return { refusal: refusal(404, 'that user is not served here') };
    return { ...subscriber, about, ...(aliases && { aliases }) };
  }

  /** TS 24.379 10.1.3.3. */
  private async subscribeToCall(
    { user, clientId }: { user: McpttId; clientId: ClientId },
    session: string | undefined,
    info: McpttInfo | undefined,
  ): Promise<ResponseOf<typeof authoriseSubscription>> {
    if (session === undefined) return { refusal: refusal(404, 137) };
    const answer = await this.platform.ask(authoriseConference, { session, user }, { affinity: session });
    if ('refusal' in answer) return answer;
    // The session identity is enough, but the body must not ask for another group's call.
    const named: string | undefined = namedUser(info, user);
    if (named !== answer.group && named !== user) return { refusal: refusal(404, 137) };
    return { user, clientId, about: user, call: { group: answer.group, session } };
  }
}
