import { Controller, Inject } from '@nestjs/common';
import { affiliateImplicitly, notifyEmergency, originateEmergencyNotification } from '@wilco/contracts';
import { recommendAffiliation, refusal, reportLocation } from '@wilco/contracts';
import type { MessageOutcome, Origin, RequestOf } from '@wilco/contracts';
import type { User } from '@wilco/mcptt';
import { Answers, messageOf, Platform } from '@wilco/platform';
import {
  admitNotification,
  concludeNotification,
  type AdmittedNotification,
} from './domain/emergency-notification';
import { withinAffiliationLimit } from './domain/implicit-affiliation';
import { receiveLocationReport } from './domain/location';
import { recommend } from './domain/negotiated-affiliation';
import { deliverNotice } from './domain/notices';
import { ServedUsers } from './served-users';

const UNKNOWN_SENDER: MessageOutcome = { refusal: refusal(404, 141) };

/** The services that a client asks for by MESSAGE. */
@Controller()
export class MessagesController {
  constructor(
    @Inject(Platform) private readonly platform: Platform,
    @Inject(ServedUsers) private readonly users: ServedUsers,
  ) {}

  @Answers(originateEmergencyNotification)
  async notify(request: RequestOf<typeof originateEmergencyNotification>): Promise<MessageOutcome> {
    const { records, calls, settings } = this.users;
    const user = await this.userAt(request.origin);
    if (!user) return UNKNOWN_SENDER;
    const facts = {
      user,
      group: await calls.controlledGroup(request.info),
      overloaded: this.platform.isOverloaded(),
      exceptions: settings.calls.priorityExceptions,
    };
    const admitted = await records.apply(user.id, (step) => admitNotification(step, request, facts));
    if ('refusal' in admitted) return admitted;

    let granted = false;
    try {
      const outcome = await this.forward(admitted);
      granted = !('refusal' in outcome);
      return outcome;
    } finally {
      // An alert that has gone out must not be reported as failed.
      await records
        .applyAndDeliver(user.id, (step) => concludeNotification(step, admitted.affiliation.request, granted))
        .catch((error) =>
          this.platform.logger.warn({ cause: messageOf(error) }, 'an affiliation was not settled'),
        );
    }
  }

  @Answers(recommendAffiliation)
  async recommend(request: RequestOf<typeof recommendAffiliation>): Promise<MessageOutcome> {
    const { records } = this.users;
    const user = await this.userAt(request.origin);
    if (!user) return UNKNOWN_SENDER;
    const admitted = await records.apply(user.id, (step) => recommend(step, request, user));
    if ('refusal' in admitted) return admitted;
    const delivered = await records.apply(admitted.target, (step) => deliverNotice(step, admitted.notice));
    return delivered ? {} : { refusal: refusal(404, 'that user is not logged on') };
  }

  @Answers(reportLocation)
  async report(request: RequestOf<typeof reportLocation>): Promise<MessageOutcome> {
    const user = await this.userAt(request.origin);
    if (!user) return UNKNOWN_SENDER;
    return this.users.records.applyAndDeliver(user.id, (step) => receiveLocationReport(step, request, user));
  }

  private async userAt(origin: Origin): Promise<User | undefined> {
    const id = await this.users.ownerOf(origin);
    return id && this.platform.documents.user(id);
  }

  /** TS 24.379 12.1.2.1 steps 3, 4 and 12. */
  private async forward({ affiliation, notification }: AdmittedNotification): Promise<MessageOutcome> {
    const { outcome } = await this.platform.ask(affiliateImplicitly, affiliation, {
      affinity: affiliation.user,
    });
    const refused = withinAffiliationLimit({ affiliation: outcome });
    if (refused) return { refusal: refused };
    return this.platform.ask(notifyEmergency, notification, { affinity: notification.group });
  }
}
