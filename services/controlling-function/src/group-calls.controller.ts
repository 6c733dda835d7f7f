import { Controller, Inject } from '@nestjs/common';
import { authoriseConference, findSession, notifyEmergency, refusal } from '@wilco/contracts';
import type { RequestOf, ResponseOf } from '@wilco/contracts';
import { Answers, Platform } from '@wilco/platform';
import { admitWatcher } from './domain/conference';
import { answerNotification } from './domain/emergency-notification';
import { GroupCalls } from './group-calls';

@Controller()
export class GroupCallsController {
  constructor(
    @Inject(Platform) private readonly platform: Platform,
    @Inject(GroupCalls) private readonly calls: GroupCalls,
  ) {}

  @Answers(findSession)
  async find({ session }: RequestOf<typeof findSession>): Promise<ResponseOf<typeof findSession>> {
    return { group: await this.calls.sessions.apply(session, (step) => step.state) };
  }

  @Answers(authoriseConference)
  async authorise({
    session,
    user,
  }: RequestOf<typeof authoriseConference>): Promise<ResponseOf<typeof authoriseConference>> {
    const { group: id } = await this.find({ session });
    if (!id) return { refusal: refusal(404, 137) };
    const group = await this.platform.documents.group(id, session);
    const refused = await this.calls.records.apply(id, ({ state: call }) =>
      admitWatcher({ call, session, group, user }),
    );
    return refused ? { refusal: refused } : { group: id };
  }

  /** The facts are read inside the step, so a member who affiliates meanwhile is told by the letter that follows. */
  @Answers(notifyEmergency)
  async notify({
    group,
    ...message
  }: RequestOf<typeof notifyEmergency>): Promise<ResponseOf<typeof notifyEmergency>> {
    const refused = await this.calls.records.apply(group, async (step) =>
      answerNotification(step, message, await this.calls.factsFor(step, {})),
    );
    if (!refused) return {};
    this.platform.logger.info({ group, user: message.user, ...refused }, 'emergency notification refused');
    return { refusal: refused };
  }
}
