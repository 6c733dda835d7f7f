// MESSAGE requests to one client (TS 24.379 12.1.2.2). One is out at a time, so that they arrive in order.

import type { MessageTo, Notice, Origin } from '@wilco/contracts';
import { MCPTT_ICSI } from '@wilco/mcptt';
import type { Step } from '@wilco/platform';
import { createRequest, type Destination, type SipRequest } from '@wilco/sip';
import { ACCEPT_CONTACT, assertedIdentity, destinationOf, preloadedRoute, type Edge } from './edge';
import { mcpttParts } from './mcptt-parts';

/** The record lives while anything waits. Its id is the user's and the client's. */
export interface SipNotices {
  readonly client: Origin;
  /** How many notices it has taken. Each is a part, under its number. */
  readonly count: number;
  /** The MESSAGE that is out, by its From tag, or the pause after one that failed. */
  readonly busy?:
    | { readonly tag: string; readonly part: string; readonly replica: string; readonly at: number }
    | 'pausing'
    | undefined;
}

export interface WaitingNotice extends Pick<Notice, 'info' | 'location' | 'command'> {
  readonly callId: string | undefined;
  readonly expiresAt: number;
  readonly failures: number;
}

export interface MessageEffect {
  readonly request: SipRequest;
  readonly destination: Destination;
  readonly tag: string;
}

export type NoticesStep = Step<SipNotices, WaitingNotice, MessageEffect>;

export const LONGEST_QUEUE = 256;
export const LIFETIME_MS = 300_000;
/** How often it is checked that the replica which sent a MESSAGE still lives. */
const WATCH_MS = 2000;
/** Past timer F. */
const STALLED_MS = 40_000;
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 16_000;
/** The client may come back. 503 is also a failed transport. */
const OUT_OF_REACH = new Set([408, 480, 503]);
/** The fault may lie in this very notice, which must not hold up the rest for long. */
const FAULTS = new Set([500, 504]);
const MOST_FAULTS = 3;

const inOrder = (step: NoticesStep): [string, WaitingNotice][] =>
  [...step.parts].sort(([one], [other]) => Number(one) - Number(other));

function drop(step: NoticesStep, part: string, cause: string | number): void {
  step.log('warn', 'a notice was not delivered', { to: step.id, cause });
  step.parts.delete(part);
}

function messageFor(edge: Edge, client: Origin, notice: WaitingNotice, fromTag: string): SipRequest {
  const { terminating } = edge.settings.psi;
  return createRequest('MESSAGE', client.route.contact ?? client.publicIdentity, {
    from: notice.info.callingGroupId ?? terminating,
    fromTag,
    to: client.publicIdentity,
    headers: [
      ...preloadedRoute(edge, client),
      ...ACCEPT_CONTACT,
      assertedIdentity(terminating),
      ['P-Asserted-Service', MCPTT_ICSI],
    ],
    parts: mcpttParts(notice),
  });
}

function sendNext(step: NoticesStep, edge: Edge, state: SipNotices): void {
  for (const [part, notice] of inOrder(step)) {
    step.callId = notice.callId;
    if (notice.expiresAt <= step.now) {
      drop(step, part, 'expired');
      continue;
    }
    const { client } = state;
    const tag = step.newId();
    step.state = { ...state, busy: { tag, part, replica: edge.replica, at: step.now } };
    step.setTimer('resend', step.now + WATCH_MS);
    return step.perform({
      request: messageFor(edge, client, notice, tag),
      destination: destinationOf(edge, client),
      tag,
    });
  }
  step.end();
}

/** An alert, or its end, is the last to give way. */
function makeRoom(step: NoticesStep): void {
  const waiting = inOrder(step);
  const [part] = waiting.find(([, { info }]) => info.alert === undefined) ?? waiting[0] ?? [];
  if (part !== undefined) drop(step, part, 'too many are waiting');
}

function enqueue(step: NoticesStep, edge: Edge, { info, location, command }: Notice, client: Origin): void {
  const state = (step.state = { ...step.state, client, count: (step.state?.count ?? 0) + 1 });
  const expiresAt = step.now + LIFETIME_MS;
  step.parts.set(String(state.count), {
    info,
    location,
    command,
    callId: step.callId,
    expiresAt,
    failures: 0,
  });
  if (step.parts.size > LONGEST_QUEUE) makeRoom(step);
  if (!state.busy) sendNext(step, edge, state);
}

export function receive(step: NoticesStep, edge: Edge, message: MessageTo<'sip-notices'>): void {
  if (message.type === 'notice') return enqueue(step, edge, message, message.client);
  const { state } = step;
  if (!state) return;
  // What is out on the old flow may be lost, and an alert is better heard twice than never.
  if (message.type === 'moved') sendNext(step, edge, { ...state, client: message.client });
  else if (message.timer === 'expiry') step.end();
  else if (state.busy === 'pausing') sendNext(step, edge, state);
}

export function messageAnswered(step: NoticesStep, edge: Edge, tag: string, status: number): void {
  const { state } = step;
  if (typeof state?.busy !== 'object' || state.busy.tag !== tag) return;
  const { part } = state.busy;
  const notice = step.parts.get(part);
  step.callId = notice?.callId;
  if (notice && (OUT_OF_REACH.has(status) || (FAULTS.has(status) && notice.failures + 1 < MOST_FAULTS))) {
    step.parts.set(part, { ...notice, failures: notice.failures + 1 });
    step.state = { ...state, busy: 'pausing' };
    return step.setTimer(
      'resend',
      step.now + Math.min(FIRST_PAUSE_MS * 2 ** notice.failures, LONGEST_PAUSE_MS),
    );
  }
  if (status < 300) step.parts.delete(part);
  else drop(step, part, status);
  sendNext(step, edge, state);
}

/** Any replica may fire the timer, but only the client's edge can send. */
export function wake(step: NoticesStep, isGone: (replica: string) => boolean): void {
  const { state } = step;
  if (!state) return;
  const { busy, client } = state;
  if (typeof busy === 'object' && !isGone(busy.replica) && step.now < busy.at + STALLED_MS)
    return step.setTimer('resend', step.now + WATCH_MS);
  step.state = { ...state, busy: 'pausing' };
  step.send(
    { kind: 'sip-notices', id: step.id, replica: client.route.edge },
    { type: 'due', timer: 'resend' },
  );
}
