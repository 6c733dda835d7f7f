import type { MediaDescription, SpeechFormat } from './media-description';
import { isKeyedHopByHop, keyLines } from './protection';
import { attributesByFormat, formatParameters, type MediaSection, type Sections } from './sections';

type Speech = NonNullable<MediaDescription['speech']>;

const AMR_WB_MONO = /^amr-wb\/16000(\/1)?(;|$)/;
const MODE_SET = /^[0-8](,[0-8]){0,8}$/;

/** RFC 4867 8.1: each of these changes the payload's layout to one that we cannot relay. */
const changesLayout = (parameters: ReadonlyMap<string, string>): boolean =>
  parameters.get('crc') === '1' || parameters.get('robust-sorting') === '1' || parameters.has('interleaving');

/** In the order of the `m=` line. */
export function speechFormatsOf(section: MediaSection): SpeechFormat[] {
  const encodings = attributesByFormat(section, 'rtpmap');
  const parameterTexts = attributesByFormat(section, 'fmtp');
  return [...new Set(section.formats)].flatMap((format) => {
    const payloadType = /^\d{1,3}$/.test(format) ? Number(format) : Infinity;
    if (payloadType > 127 || !AMR_WB_MONO.test(encodings.get(format) ?? '')) return [];
    const parameters = formatParameters(parameterTexts.get(format) ?? '', /;/);
    if (changesLayout(parameters)) return [];
    const modeSet = parameters.get('mode-set')?.replace(/\s/g, '') ?? '';
    const octetAlign = ['1', ''].includes(parameters.get('octet-align') ?? '0');
    return [{ payloadType, octetAlign, ...(MODE_SET.test(modeSet) && { modeSet }) }];
  });
}

const carriesSpeech = (section: MediaSection): boolean =>
  section.port !== 0 &&
  /^audio$/i.test(section.media) &&
  /^RTP\/S?AVPF?$/i.test(section.protocol) &&
  speechFormatsOf(section).length > 0;

const isLabelledSpeech = ({ lines }: MediaSection): boolean =>
  lines.some(({ type, value }) => type === 'i' && /^speech$/i.test(value));

/** TS 24.379 6.2.1 labels the stream `i=speech`, but not every client does. */
export function findSpeechSection({ session, media }: Sections): MediaSection | undefined {
  const candidates = media.filter((section) => carriesSpeech(section) && !isKeyedHopByHop(section, session));
  return candidates.find(isLabelledSpeech) ?? candidates[0];
}

const formatLines = ({ payloadType, octetAlign, modeSet }: SpeechFormat): string[] => [
  `a=rtpmap:${payloadType} AMR-WB/16000`,
  `a=fmtp:${payloadType} octet-align=${Number(octetAlign)}${modeSet ? `;mode-set=${modeSet}` : ''}`,
];

export const speechLines = (
  speech: Speech,
  connection: readonly string[],
  protocol: string = speech.protection?.profile ?? 'RTP/AVP',
): string[] => [
  `m=audio ${speech.port} ${protocol} ${speech.formats.map(({ payloadType }) => payloadType).join(' ')}`,
  'i=speech',
  ...connection,
  ...speech.formats.flatMap(formatLines),
  'a=ptime:20',
  'a=maxptime:240',
  `a=${speech.direction}`,
  ...keyLines(speech.protection?.streamKeys),
];
