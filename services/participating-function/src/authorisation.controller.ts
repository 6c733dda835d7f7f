import { Controller, Inject } from '@nestjs/common';
import {
  identify,
  publishSettings,
  refusal,
  register,
  type RequestOf,
  type ResponseOf,
} from '@wilco/contracts';
import { Answers } from '@wilco/platform';
import { followRegistration } from './domain/registration';
import { changeSettings, publicationOf, unknownPublisher } from './domain/service-settings';
import { LogOn } from './log-on';
import { ServedUsers } from './served-users';

@Controller()
export class AuthorisationController {
  constructor(
    @Inject(ServedUsers) private readonly users: ServedUsers,
    @Inject(LogOn) private readonly logOn: LogOn,
  ) {}

  @Answers(identify)
  async identify({ origin, info }: RequestOf<typeof identify>): Promise<ResponseOf<typeof identify>> {
    const found = await this.users.identify(origin, info?.clientId);
    return found ? { user: found.user, clientId: found.client.clientId } : { refusal: refusal(404, 141) };
  }

  @Answers(register)
  async register(request: RequestOf<typeof register>): Promise<ResponseOf<typeof register>> {
    const { origin, info, expires } = request;
    if (info?.accessToken !== undefined && expires > 0) {
      const registeredUntil = Date.now() + expires * 1000;
      const { accessToken: token, clientId } = info;
      const outcome = await this.logOn.attempt({ token, clientId, origin, registeredUntil });
      return 'refusal' in outcome ? outcome : { multipleDevices: outcome.multipleDevices };
    }
    const user = await this.users.ownerOf(origin);
    if (user) await this.users.records.applyAndDeliver(user, (step) => followRegistration(step, request));
    return { multipleDevices: false };
  }

  @Answers(publishSettings)
  async publishSettings(
    request: RequestOf<typeof publishSettings>,
  ): Promise<ResponseOf<typeof publishSettings>> {
    const { origin, info, registeredUntil } = request;
    const publication = publicationOf(request, info?.clientId);
    if (info?.accessToken !== undefined && publication.expires > 0) {
      const { accessToken: token, clientId } = info;
      const outcome = await this.logOn.attempt({ token, clientId, origin, registeredUntil, publication });
      if ('refusal' in outcome) return outcome;
      const { client, multipleDevices } = outcome;
      return { entityTag: client.settings?.entityTag ?? '', expires: publication.expires, multipleDevices };
    }
    const user = await this.users.ownerOf(origin);
    if (!user) return unknownPublisher(request);
    const outcome = await this.users.records.applyAndDeliver(user, (step) => changeSettings(step, request));
    // The client may have selected another profile.
    if (request.settings) this.users.reviewTalkers(user);
    return outcome;
  }
}
