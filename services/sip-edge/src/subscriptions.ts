import { authoriseSubscription } from '@wilco/contracts';
import { ContentType, FormatError, readClientFilter, type ClientId } from '@wilco/mcptt';
import type { RecordHost } from '@wilco/platform';
import { createUasDialog, cseqOf, header, receiveInDialog, responseTag, type Dialog } from '@wilco/sip';
import type { EdgeContext, Received } from './context';
import { expiresOf } from './domain/expires';
import { refusing, type Reply } from './domain/reply';
import { BAD_EVENT, eventOf } from './domain/screening';
import {
  notifyAnswered,
  receive,
  subscribe,
  wake,
  type NotifyEffect,
  type SipSubscription,
} from './domain/subscription';
import { askAsSender, ownerAt } from './senders';

/** RFC 3856 6.4, RFC 4575 3.3. */
const DEFAULT_EXPIRES = 3600;
/** What drachtio's control connection carries. */
const LARGEST_ON_DRACHTIO = 12_000;

function filterIn({ bodies }: Received): ClientId[] | undefined {
  const clients = bodies.read(ContentType.simpleFilter, readClientFilter);
  return clients?.length ? clients : undefined;
}

/** SUBSCRIBE and NOTIFY. */
export class Subscriptions {
  private readonly records: RecordHost<'sip-subscription', SipSubscription, never, NotifyEffect>;

  constructor(private readonly context: EdgeContext) {
    this.records = context.platform.host<'sip-subscription', SipSubscription, never, NotifyEffect>({
      kind: 'sip-subscription',
      format: 1,
      receive: (step, message) => receive(step, context.edge, message),
      onTimer: wake,
      perform: (effect, id) => this.sendNotify(effect, id),
    });
  }

  /** `session` is the session identity in the Request-URI, where only the conference event is served. */
  async start(received: Received, session?: string): Promise<Reply> {
    const { edge, platform } = this.context;
    const { request } = received;
    const event = eventOf(request);
    if (!event || (session !== undefined && event !== 'conference')) return BAD_EVENT;
    const dialog = createUasDialog(request, responseTag(request));
    if (!dialog) throw new FormatError('a SUBSCRIBE needs a SIP URI in Contact');
    const [{ info }, filter, expires] = [
      received.bodies,
      filterIn(received),
      expiresOf(request) ?? DEFAULT_EXPIRES,
    ];

    const answer = await askAsSender(this.context, received, (origin) =>
      platform.ask(
        authoriseSubscription,
        { origin, info, event, session },
        { affinity: origin.publicIdentity },
      ),
    );
    if ('refusal' in answer) return refusing(edge, answer.refusal);
    const { origin: client, ...subscriber } = answer;
    const subscription = { ...subscriber, event, filter };
    const state = {
      dialog,
      client,
      subscription,
      event: header(request, 'Event') ?? event,
      entity: info?.requestUri,
      queue: [],
      largestMessage: platform.config.sipStack === 'drachtio' ? LARGEST_ON_DRACHTIO : undefined,
    };
    return this.records.apply(dialog.localTag, (step) => subscribe(step, edge, state, expires));
  }

  async refresh(received: Received, id: string): Promise<Reply> {
    const { request } = received;
    if (!eventOf(request)) return BAD_EVENT;
    const [filter, expires] = [filterIn(received), expiresOf(request) ?? DEFAULT_EXPIRES];
    const known = await this.records.apply(id, (step) => step.state);
    if (!known || known.subscription.event !== eventOf(request)) return { status: 481 };
    const client = await ownerAt(this.context, received, { client: known.client, ...known.subscription });
    if (!client) return { status: 403 };

    return this.records.apply(id, (step): Reply => {
      const { state } = step;
      if (!state || state.expiresAt <= step.now) return { status: 481 };
      const checked = receiveInDialog(state.dialog, request);
      if (!checked.accepted) return { status: checked.status };
      // RFC 4660 5.2: a refresh without a filter keeps the one in force.
      const hasFilter = received.bodies.all(ContentType.simpleFilter).length > 0;
      const subscription = hasFilter ? { ...state.subscription, filter } : state.subscription;
      return subscribe(
        step,
        this.context.edge,
        { ...state, dialog: checked.dialog, client, subscription },
        expires,
      );
    });
  }

  dialogOf(id: string): Promise<Dialog | undefined> {
    return this.records.apply(id, ({ state }) => state?.dialog);
  }

  private sendNotify({ request, destination }: NotifyEffect, id: string): void {
    const { edge, stack } = this.context;
    stack.request(request, destination, async (response) => {
      if (response.status < 200) return;
      await this.records.apply(id, (step) => notifyAnswered(step, edge, cseqOf(request).number, response));
    });
  }
}
