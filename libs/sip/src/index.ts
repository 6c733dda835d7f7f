export { SipLimits } from './limits.js';

export * from './message/message.js';
export * from './message/parse.js';
export * from './message/parse-error.js';
export * from './message/reason-phrases.js';
export * from './message/request.js';
export * from './message/response.js';
export * from './message/serialise.js';
export { newBranch, newCallId, newTag } from './message/identifiers.js';

export * from './header/access.js';
export * from './header/content-type.js';
export * from './header/cseq.js';
export * from './header/expires.js';
export * from './header/host-port.js';
export * from './header/name-address.js';
export * from './header/parameters.js';
export * from './header/uri.js';
export * from './header/via.js';
export * from './header/warning.js';
export { isToken, quote, splitOn, unquote } from './header/grammar.js';
export { callIdOf, cseqOf, fromOf, fromTagOf, toOf, topViaOf, toTagOf } from './header/mandatory.js';

export * from './body/build.js';
export * from './body/parts.js';

export { sameFlow, type Destination, type Flow, type TransportName } from './transport/flow.js';
export { SipTimers } from './transaction/timers.js';
export type * from './stack/sip-stack.js';

export * from './dialog/dialog.js';
export * from './dialog/receiving.js';
export * from './dialog/sending.js';
export * from './dialog/session-timer.js';
