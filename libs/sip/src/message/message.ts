export type SipHeader = readonly [name: string, value: string];
export type SipHeaders = readonly SipHeader[];

export interface SipRequest {
  readonly method: string;
  readonly uri: string;
  readonly headers: SipHeaders;
  readonly body: Buffer;
}

export interface SipResponse {
  readonly status: number;
  readonly reason: string;
  readonly headers: SipHeaders;
  readonly body: Buffer;
}

export type SipMessage = SipRequest | SipResponse;

/** A message or a body part. */
export interface HasHeaders {
  readonly headers: SipHeaders;
}

export const EMPTY_BODY: Buffer = Buffer.alloc(0);

export function isRequest(message: SipMessage): message is SipRequest {
  return 'method' in message;
}
