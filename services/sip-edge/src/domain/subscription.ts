import type { MessageTo, Notify, Origin, Subscription } from '@wilco/contracts';
import { MCPTT_ICSI } from '@wilco/mcptt';
import type { Step } from '@wilco/platform';
import { receiveResponseInDialog, requestInDialog } from '@wilco/sip';
import type { Destination, Dialog, SipRequest, SipResponse } from '@wilco/sip';
import { assertedIdentity, contactHeader, destinationOf, type Edge } from './edge';
import { timerFor } from './expires';
import { notifyBody } from './notify-body';
import type { Reply } from './reply';

/** The notifier's end of an RFC 6665 subscription. The record's id is the dialog's local tag. */
export interface SipSubscription {
  readonly dialog: Dialog;
  readonly client: Origin;
  readonly subscription: Omit<Subscription, 'subscriber'>;
  /** The Event header, with any `id`, and the user, as the subscriber wrote them. */
  readonly event: string;
  readonly entity: string | undefined;
  readonly expiresAt: number;
  /** One NOTIFY is out at a time, so that they arrive in order. Its CSeq number. */
  readonly outstanding?: number | undefined;
  readonly queue: readonly Notify[];
  /** How many NOTIFYs have been sent. */
  readonly notified?: number | undefined;
  /** Where the SIP stack sends less than the site allows. */
  readonly largestMessage?: number | undefined;
}

export interface NotifyEffect {
  readonly request: SipRequest;
  readonly destination: Destination;
}

export type SubscriptionStep = Step<SipSubscription, never, NotifyEffect>;

/** Each NOTIFY holds the whole state, so a slow subscriber loses nothing by missing the older ones. */
const LONGEST_QUEUE = 16;
/** A roster of more users replaces all that wait, or each join to a large call would store many copies of it. */
const LARGE_ROSTER = 50;
/** Past timer F. Only if the replica that sent a NOTIFY has died is there no outcome by then. */
const STALLED_MS = 40_000;

function tellNotifier(
  step: SubscriptionStep,
  state: SipSubscription,
  type: 'subscribe' | 'unsubscribe',
  ended?: true,
): void {
  const subscriber = { kind: 'sip-subscription', id: step.id, replica: state.client.route.edge } as const;
  const { subscription } = state;
  step.send(
    { kind: 'served-user', id: subscription.user },
    { type, subscription: { ...subscription, subscriber }, ...(ended && { ended }) },
  );
}

/** Starts or refreshes the subscription. With `expires` 0 that ends it, or fetches the state once. */
export function subscribe(
  step: SubscriptionStep,
  edge: Edge,
  subscription: Omit<SipSubscription, 'expiresAt'>,
  expires: number,
): Reply {
  step.state = { ...subscription, expiresAt: step.now + expires * 1000 };
  step.setTimer('expiry', expires === 0 ? undefined : timerFor(step.state.expiresAt, step.now));
  tellNotifier(step, step.state, expires === 0 ? 'unsubscribe' : 'subscribe');
  return {
    status: 200,
    toTag: step.id,
    headers: [
      ['Expires', String(expires)],
      contactHeader(edge, subscription.client, subscription.subscription.call?.session),
    ],
  };
}

function sendNext(step: SubscriptionStep, edge: Edge, state: SipSubscription): void {
  const [next, ...queue] = state.queue;
  step.state = state;
  if (!next || state.outstanding !== undefined) return;

  const left = Math.max(Math.ceil((state.expiresAt - step.now) / 1000), 0);
  const status = next.final
    ? `terminated;reason=${left > 0 ? 'noresource' : 'timeout'}`
    : `active;expires=${left}`;
  const { dialog, request } = requestInDialog(state.dialog, 'NOTIFY', {
    headers: [
      contactHeader(edge, state.client, state.subscription.call?.session),
      assertedIdentity(edge.settings.psi.participating),
      ['P-Asserted-Service', MCPTT_ICSI],
      ['Event', state.event],
      ['Subscription-State', status],
    ],
    parts: [notifyBody(edge, state, next)],
  });
  step.perform({ request, destination: destinationOf(edge, state.client, dialog) });
  if (next.final) {
    // Only a call ends its subscriptions without the subscriber's record knowing.
    if (state.subscription.call) tellNotifier(step, state, 'unsubscribe', true);
    return step.end();
  }
  step.state = { ...state, dialog, queue, outstanding: dialog.localSeq, notified: (state.notified ?? 0) + 1 };
  step.setTimer('stalled', step.now + STALLED_MS);
}

export function receive(step: SubscriptionStep, edge: Edge, message: MessageTo<'sip-subscription'>): void {
  const { state } = step;
  if (!state) return;
  if (message.type === 'due') return sendNext(step, edge, { ...state, outstanding: undefined });
  if (state.queue.at(-1)?.final) return;
  if (message.type === 'moved') {
    // What was sent on the old flow may be lost, so the client is told the state again.
    step.state = { ...state, client: message.client, outstanding: undefined };
    step.setTimer('stalled', undefined);
    return tellNotifier(step, step.state, state.expiresAt > step.now ? 'subscribe' : 'unsubscribe');
  }
  const longest = (message.conference?.users.length ?? 0) > LARGE_ROSTER ? 1 : LONGEST_QUEUE;
  sendNext(step, edge, { ...state, queue: [...state.queue, message].slice(-longest) });
}

/** RFC 6665 4.2.2: the answers that mean that the subscriber has gone. 503 is also a failed transport. */
const ENDS_SUBSCRIPTION = new Set([
  404, 405, 408, 410, 416, 480, 481, 482, 483, 484, 485, 489, 501, 503, 604,
]);

export function notifyAnswered(
  step: SubscriptionStep,
  edge: Edge,
  cseq: number,
  response: SipResponse,
): void {
  const { state } = step;
  if (state?.outstanding !== cseq) return;
  const { status } = response;
  if (status >= 300) step.log('info', 'a NOTIFY failed', { user: state.subscription.user, status });
  if (ENDS_SUBSCRIPTION.has(status)) {
    tellNotifier(step, state, 'unsubscribe');
    return step.end();
  }
  step.setTimer('stalled', undefined);
  sendNext(step, edge, {
    ...state,
    dialog: receiveResponseInDialog(state.dialog, response),
    outstanding: undefined,
  });
}

export function wake(step: SubscriptionStep, timer: string): void {
  const { state } = step;
  if (!state) return;
  if (timer === 'expiry') tellNotifier(step, state, 'unsubscribe');
  else
    step.send(
      { kind: 'sip-subscription', id: step.id, replica: state.client.route.edge },
      { type: 'due', timer },
    );
}
