export { SipLimits, type LimitName } from './limits';

export * from './message/message';
export * from './message/parse';
export * from './message/parse-error';
export * from './message/reason-phrases';
export * from './message/request';
export * from './message/response';
export * from './message/serialise';
export { newBranch, newCallId, newTag } from './message/identifiers';

export * from './header/access';
export * from './header/content-type';
export * from './header/cseq';
export * from './header/expires';
export * from './header/host-port';
export * from './header/name-address';
export * from './header/parameters';
export * from './header/uri';
export * from './header/via';
export * from './header/warning';
export { isToken, quote, splitOn, unquote } from './header/grammar';
export { callIdOf, cseqOf, fromOf, fromTagOf, toOf, topViaOf, toTagOf } from './header/mandatory';

export * from './digest';
export * from './body/build';
export * from './body/parts';

export { sameFlow, type Destination, type Flow, type TransportName } from './transport/flow';
export { readCertificates, type TlsCredentials } from './transport/credentials';
export { SipTimers } from './transaction/timers';
export type * from './stack/sip-stack';
export type * from './stack/native-options';
export { DrachtioStack, type DrachtioStackOptions } from './drachtio/drachtio-stack';
export { SidecarMismatchError } from './drachtio/link';
export { NativeStack } from './stack/native-stack';

export * from './dialog/dialog';
export * from './dialog/receiving';
export * from './dialog/sending';
export * from './dialog/session-timer';
