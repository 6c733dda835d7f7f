import type { MediaDescription, Protection, SpeechFormat } from '@wilco/mcptt';

/** A format that members are offered. A protected call has only one, since its packets cannot be converted. */
export interface CallFormat extends SpeechFormat {
  /** As in the caller's offer. Empty if only the group document asks for protection. */
  readonly protection?: Protection | undefined;
}

const DYNAMIC_PAYLOAD_TYPES = [96, 97] as const;

const showsProtection = (protection: Protection = {}): boolean => Object.keys(protection).length > 0;

const sameBytes = (a: SpeechFormat, b: SpeechFormat): boolean =>
  a.payloadType === b.payloadType && a.octetAlign === b.octetAlign;

export const protectionOf = ([first]: readonly CallFormat[]): Protection | undefined => first?.protection;

export const bareFormats = (formats: readonly CallFormat[]): SpeechFormat[] =>
  formats.map(({ protection, ...format }) => format);

/**
 * The caller's format first, so that its voice needs no repacking; then the other alignment of AMR-WB.
 * With a group key (TS 33.180 7.3) the SDP need not show protection, so the group's `protectMedia` counts too.
 */
export function formatsToOffer({ speech }: MediaDescription, protectMedia = false): CallFormat[] {
  const protection = speech?.protection ?? (protectMedia ? {} : undefined);
  return (speech?.formats ?? []).slice(0, 1).flatMap((first): CallFormat[] => {
    if (protection) return [{ ...first, protection }];
    const payloadType = DYNAMIC_PAYLOAD_TYPES[first.payloadType === DYNAMIC_PAYLOAD_TYPES[0] ? 1 : 0];
    return [first, { ...first, payloadType, octetAlign: !first.octetAlign }];
  });
}

/** A client's formats, with the one that it will be sent first. */
export function formatsInUse({ speech }: MediaDescription, call: readonly CallFormat[]): SpeechFormat[] {
  const formats = speech?.formats ?? [];
  const shared = formats.filter((format) => call.some((ours) => ours.protection && sameBytes(ours, format)));
  return [...new Set([...shared, ...formats])];
}

/** RFC 4867 8.3.1: an offer's mode-set is kept, and an offer without one may be given the call's. */
export const formatsToAnswer = (offer: MediaDescription, call: readonly CallFormat[]): SpeechFormat[] =>
  formatsInUse(offer, call)
    .slice(0, 1)
    .map((format) => {
      const modeSet = format.modeSet ?? call[0]?.modeSet;
      return modeSet === undefined ? format : { ...format, modeSet };
    });

/**
 * Why a client with this description could not share the call's voice, if so. Where no SDP shows protection the
 * voice may well be plain, and then the media service converts it.
 */
export function mismatchOf({ speech }: MediaDescription, call: readonly CallFormat[]): string | undefined {
  const [ours] = call;
  if (!speech || !ours) return undefined;
  if (!showsProtection(ours.protection) && !speech.protection) return undefined;
  if (!ours.protection) return 'the call is not protected';
  if (ours.protection.profile && !speech.protection?.profile) return 'the call is protected with SRTP';
  if (speech.formats.some((format) => sameBytes(format, ours))) return undefined;
  return `the protected call uses payload type ${ours.payloadType} with octet-align=${Number(ours.octetAlign)}`;
}
