export type { Call } from './call/call';
export type { CallEnd } from './call/call-end';
export type { IncomingCall } from './call/incoming-call';
export type { CallOptions, OutgoingCall } from './call/outgoing-call';
export type { CallPriority, Urgency } from './call/priority';
export type { DowngradeOptions, PriorityOutcome, UpgradeOptions } from './call/priority-requests';
export { McpttClient } from './client';
export {
  ClientError,
  RefusedError,
  TimeoutError,
  UnreachableError,
  warningCodesOf,
  warningsOf,
} from './errors';
export { Inbox } from './inbox';
export type { FloorAnswer, FloorMessageOf, FloorState, OtherTalker } from './media/floor-participant';
export type { VoicePacket } from './media/voice-stream';
export type { ClientOptions, Tamperable } from './options';
export type { AffiliationOutcome, AffiliationStatus, AffiliationStatuses } from './service/affiliations';
export type { Alert, AlertOptions, CancelAlertOptions } from './service/alerts';
export type { AliasOptions, AliasOutcome, AliasStatuses } from './service/aliases';
export type { LogOffOptions, LogOnOptions, LogOnResult, ServiceSettings } from './service/authorisation';
export type { Notice } from './service/notices';
export type { GroupChanges, MandatoryChanges } from './service/other-users';
export type { Notification } from './service/notification';
export type { EventPackage, SubscribeOptions, Subscription } from './service/subscription';
export { infoOf, infoPart, partText, sdpPart } from './signalling/bodies';
export { codePosition, decodePosition, type Position } from './signalling/position';
