import type { SipRequest } from '@wilco/sip';

export type CallEnd =
  /** This client sent BYE. */
  | { readonly reason: 'hung-up' }
  /** The server sent BYE. */
  | { readonly reason: 'released'; readonly bye: SipRequest }
  /** By this client if it was calling, else by the server. */
  | { readonly reason: 'cancelled' }
  | { readonly reason: 'declined' }
  /** The server refused the INVITE. */
  | { readonly reason: 'refused'; readonly error: Error }
  /** The server was unreachable, its SDP was unusable, or the session timer ran out. */
  | { readonly reason: 'failed'; readonly error: Error }
  /** The client was closed. The server was not told. */
  | { readonly reason: 'closed' };
