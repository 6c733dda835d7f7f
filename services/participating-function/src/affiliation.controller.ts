import { Controller, Inject } from '@nestjs/common';
import {
  authoriseSubscription,
  publishAffiliation,
  refusal,
  type RequestOf,
  type ResponseOf,
} from '@wilco/contracts';
import { activeProfile } from '@wilco/mcptt';
import { Answers, Platform } from '@wilco/platform';
import { requestAffiliation } from './domain/affiliation-request';
import { namedUser } from './domain/named-user';
import { settingsOf } from './domain/served-user';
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

    const servedId = namedUser(info, originator.id);
    const facts = {
      served: servedId && (await documents.user(servedId)),
      originator,
      clientId: sender?.client.clientId,
      toleratesShortExpires: this.users.settings.sip.tolerate.shortExpires,
    };
    return this.users.records.applyAndDeliver(originator.id, (step) =>
      requestAffiliation(step, { ...request, ...facts }),
    );
  }

  @Answers(authoriseSubscription)
  async subscribe({
    origin,
    info,
    event,
  }: RequestOf<typeof authoriseSubscription>): Promise<ResponseOf<typeof authoriseSubscription>> {
    const { documents } = this.platform;
    const sender = await this.users.identify(origin, info?.clientId);
    const user = sender && (await documents.user(sender.user));
    if (!sender || !user) return { refusal: refusal(404, 141) };

    const about = namedUser(info, user.id);
    if (!about) return { refusal: refusal(400, 'mcptt-request-uri is not a URI') };
    const profile = activeProfile(user, settingsOf(sender.client, Date.now())?.entity?.profileIndex);
    const refused = refuseSubscription(profile, event, about);
    if (refused) return { refusal: refused };
    if (!(await documents.user(about))) return { refusal: refusal(404, 'that user is not served here') };
    return { user: user.id, clientId: sender.client.clientId, about };
  }
}
