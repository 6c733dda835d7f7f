import { cseqOf } from '../header/mandatory';
import type { SipMessage, SipRequest, SipResponse } from '../message/message';
import { contactOf, dialogId, dialogIdOf, type Dialog } from './dialog';

export type DialogCheck =
  | { readonly accepted: true; readonly dialog: Dialog }
  | { readonly accepted: false; readonly status: 481 | 500 };

/** RFC 3261 12.2, RFC 3311, RFC 6665 and RFC 3515. */
const REFRESHES_TARGET = new Set(['INVITE', 'UPDATE', 'SUBSCRIBE', 'NOTIFY', 'REFER']);

/** RFC 3261 12.2.2: the dialog after an incoming request, or the status to refuse the request with. */
export function receiveInDialog(dialog: Dialog, request: SipRequest): DialogCheck {
  if (dialogIdOf(request) !== dialogId(dialog)) return { accepted: false, status: 481 };
  // These two carry the number of their INVITE, which later requests may have passed.
  if (request.method === 'ACK' || request.method === 'CANCEL') return { accepted: true, dialog };
  const remoteSeq = cseqOf(request).number;
  if (remoteSeq < (dialog.remoteSeq ?? 0)) return { accepted: false, status: 500 };
  return { accepted: true, dialog: refreshTarget({ ...dialog, remoteSeq }, request) };
}

/** RFC 3261 12.2.1.2: a 2xx to a target refresh moves the remote target. */
export function receiveResponseInDialog(dialog: Dialog, response: SipResponse): Dialog {
  return response.status >= 200 && response.status < 300 ? refreshTarget(dialog, response) : dialog;
}

function refreshTarget(dialog: Dialog, message: SipMessage): Dialog {
  const remoteTarget = REFRESHES_TARGET.has(cseqOf(message).method) ? contactOf(message) : undefined;
  return remoteTarget === undefined ? dialog : { ...dialog, remoteTarget };
}
