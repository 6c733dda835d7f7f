import {
  originateEmergencyNotification,
  OVERLOADED,
  recommendAffiliation,
  reportLocation,
} from '@wilco/contracts';
import type { MessageOutcome, Origin } from '@wilco/contracts';
import { featureTagsIn } from '@wilco/mcptt';
import type { RecordHost } from '@wilco/platform';
import { headerLines } from '@wilco/sip';
import type { EdgeContext, Received } from './context';
import { raisesAnything, readMessage, type ClientMessage } from './domain/client-message';
import { assertedIdentity } from './domain/edge';
import { messageAnswered, receive, wake } from './domain/notices';
import type { MessageEffect, SipNotices, WaitingNotice } from './domain/notices';
import { refusing, type Reply } from './domain/reply';
import { insisting } from './insist';
import { askAsSender } from './senders';

/** MESSAGE requests (RFC 3428), from clients and to them. */
export class Messages {
  private readonly notices: RecordHost<'sip-notices', SipNotices, WaitingNotice, MessageEffect>;

  constructor(private readonly context: EdgeContext) {
    const { edge, platform, stack } = context;
    const insist = insisting();
    this.notices = platform.host<'sip-notices', SipNotices, WaitingNotice, MessageEffect>({
      kind: 'sip-notices',
      format: 1,
      receive: (step, message) => receive(step, edge, message),
      onTimer: (step) => wake(step, (replica) => platform.isGone(replica)),
      perform: ({ request, destination, tag }, id) =>
        void stack.request(request, destination, async ({ status }) => {
          if (status >= 200)
            await insist(() => this.notices.apply(id, (step) => messageAnswered(step, edge, tag, status)));
        }),
    });
  }

  /** `group` is the Request-URI, where that names no service. */
  async handle(received: Received, group?: string): Promise<Reply> {
    const { edge, platform } = this.context;
    const { psi, calls } = edge.settings;
    const congested = platform.isOverloaded();
    if (congested && !(calls.priorityExceptions.overload && raisesAnything(received.bodies.info ?? {})))
      return refusing(edge, OVERLOADED);
    const message = readMessage(edge, received.bodies, group);
    if ('status' in message) return message;
    const outcome = await askAsSender(this.context, received, (origin) =>
      this.pass(received, message, origin, congested),
    );
    if ('refusal' in outcome) return refusing(edge, outcome.refusal);
    return {
      status: 200,
      headers: [assertedIdentity(message.kind === 'emergency' ? psi.controlling : psi.participating)],
    };
  }

  private pass(
    { request }: Received,
    message: ClientMessage,
    origin: Origin,
    congested: boolean,
  ): Promise<MessageOutcome> {
    const { platform } = this.context;
    const options = { affinity: origin.publicIdentity };
    switch (message.kind) {
      case 'command':
        return platform.ask(recommendAffiliation, { ...message, origin }, options);
      case 'location':
        return platform.ask(reportLocation, { ...message, origin }, options);
      case 'emergency': {
        const featureTags = featureTagsIn(headerLines(request, 'Accept-Contact'));
        return platform.ask(
          originateEmergencyNotification,
          { ...message, origin, featureTags, congested },
          options,
        );
      }
    }
  }
}
