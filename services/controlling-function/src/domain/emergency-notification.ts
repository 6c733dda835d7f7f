import { inOrder, refusal } from '@wilco/contracts';
import type { Check, notifyEmergency, Refusal, RequestOf } from '@wilco/contracts';
import { memberOf, type McpttInfo } from '@wilco/mcptt';
import { groupExists, groupIsEnabled, groupIsRetrieved } from './admission';
import { openAlert } from './alerts';
import { documentIn, type Facts } from './facts';
import type { CallStep } from './group-call';
import { alertNews, notify, notifyAffiliated } from './notices';
import { partOf } from './parts';
import { mayRaise } from './priority-admission';
import {
  cancelAsAsked,
  cancelsPriority,
  originatorOf,
  refuseCancel,
  type ClientRequest,
} from './priority-request';

export type Notification = Omit<RequestOf<typeof notifyEmergency>, 'group'>;

const namesService: Check<Facts & Notification> = ({ featureTags, settings }) =>
  featureTags.icsi || settings.sip.tolerate.missingFeatureTags ? undefined : refusal(403);

/** Only a call raises the group's state, so beside a true indicator a false one cancels nothing. */
const asksForSomething: Check<Facts & Notification> = ({ info: { alert, emergency, imminentPeril } }) => {
  const cancels = !emergency && [alert, emergency, imminentPeril].includes(false);
  return imminentPeril || !(alert || cancels) ? refusal(403, 150) : undefined;
};

const admitMessage = inOrder<Facts & Notification>(
  namesService, //     403
  asksForSomething, // 403, 150
  groupExists, //      404, 113
  groupIsRetrieved, // 500, 114
);

const groupIsForAlerts: Check<ClientRequest> = ({ group }) =>
  group.preconfiguredUseOnly ? refusal(403, 168) : undefined;

const mayAlert: Check<ClientRequest> = (request) =>
  mayRaise(request, 'emergencyAlert') ? undefined : { ...refusal(403), info: { alert: false } };

/** Any member is affiliated, or eligible for implicit affiliation (9.2.2.3.6). */
const senderIsEligible: Check<ClientRequest> = ({ group, caller }) =>
  memberOf(group, caller) ? undefined : refusal(403, 120);

/** TS 24.379 12.1.3.1. */
const admitAlert = inOrder<ClientRequest>(
  groupIsEnabled, //   403, 115
  groupIsForAlerts, // 403, 168
  mayAlert, //         403, with the indicator false
  senderIsEligible, // 403, 120
);

/** Where the group's state is cancelled too, that goes ahead, and the receipt says that the alert stands. */
const mayCancelAlert: Check<ClientRequest> = (request) =>
  request.info.alert !== false || request.rights?.includes('cancelAlert') || cancelsPriority(request)
    ? undefined
    : { ...refusal(403), info: { alert: true } };

/** 12.1.3.2 and 12.1.3.3. */
const admitCancel = inOrder<ClientRequest>(
  senderIsEligible, // 403, 120
  mayCancelAlert, //   403, with the indicator true
);

/** 6.3.3.1.20: a client acts on this, and not on the 200. */
function sendReceipt(step: CallStep, { caller, clientId }: ClientRequest, state: McpttInfo): void {
  notify(step, caller, clientId, {
    info: { ...state, callingUserId: caller, alertReceived: true, clientId },
  });
}

export function raiseAlert(step: CallStep, request: ClientRequest): Refusal | undefined {
  const refused = admitAlert(request);
  if (refused) return refused;
  const originator = originatorOf(request);
  openAlert(step, originator);
  notifyAffiliated(step, request.affiliated, alertNews(originator), originator);
  sendReceipt(step, request, { alert: true });
  return undefined;
}

function cancel(step: CallStep, request: ClientRequest): Refusal | undefined {
  const refused = admitCancel(request) ?? refuseCancel(step, request);
  if (refused) return refused;
  const { alert, emergency, imminentPeril, originatedBy } = request.info;
  const isClosed = cancelAsAsked(step, request, false);
  sendReceipt(step, request, {
    alert: alert === undefined ? undefined : !isClosed,
    emergency: emergency === false ? false : undefined,
    imminentPeril: imminentPeril === false ? false : undefined,
    originatedBy,
  });
  return undefined;
}

/** 12.1.3: a MESSAGE raises an alert, or cancels an alert, the group's state or both. It needs no call. */
export function answerNotification(step: CallStep, message: Notification, facts: Facts): Refusal | undefined {
  const group = documentIn(facts);
  const unfit = admitMessage({ ...message, ...facts });
  if (unfit || !group) return unfit;
  const request = {
    ...message,
    ...facts,
    group,
    caller: message.user,
    level: partOf(step, 'priority')?.level,
  };
  step.callId = step.state?.id;
  return message.info.alert ? raiseAlert(step, request) : cancel(step, request);
}
