import { withoutUndefined } from '../bodies/without-undefined';
import type { MediaDescription } from './media-description';
import { attributesByFormat, formatParameters, type MediaSection } from './sections';

type Floor = NonNullable<MediaDescription['floor']>;

const MAX_PRIORITY = 255;
const MAX_SSRC = 0xffffffff;

/** TS 24.380 4.3.3.1. */
export const findFloorSection = (sections: readonly MediaSection[]): MediaSection | undefined =>
  sections.find(
    ({ media, port, protocol, formats }) =>
      port !== 0 &&
      /^application$/i.test(media) &&
      /^udp$/i.test(protocol) &&
      formats.some((format) => /^MCPTT$/i.test(format)),
  );

/**
 * TS 24.380 12.1.2.3 separates parameters with `:`, its examples with `;`, and some servers repeat the
 * format's name before them. A number out of range counts as not offered.
 */
export function floorParametersOf(section: MediaSection): Omit<Floor, 'address' | 'port'> {
  const text = attributesByFormat(section, 'fmtp').get('mcptt') ?? '';
  const compact = text.replace(/\s+/g, ' ').replace(/ ?= ?/g, '=');
  const parameters = formatParameters(compact, /[;:, ]/);
  const flag = (name: string): true | undefined =>
    ['', '1', 'true'].includes(parameters.get(name) ?? 'false') || undefined;
  const number = (name: string, maximum: number): number | undefined => {
    const digits = parameters.get(name) ?? '';
    return /^\d+$/.test(digits) && Number(digits) <= maximum ? Number(digits) : undefined;
  };
  return withoutUndefined({
    queueing: flag('mc_queueing'),
    priority: number('mc_priority', MAX_PRIORITY),
    implicitRequest: flag('mc_implicit_request'),
    granted: flag('mc_granted'),
    ssrc: number('mc_ssrc', MAX_SSRC),
    floorSsrc: number('mc_floor_ssrc', MAX_SSRC),
  });
}

/** The parameters of Release 13 come first, for clients that stop at one they do not know. */
export function floorLines(floor: Floor, connection: readonly string[]): string[] {
  const parameters = [
    floor.queueing && 'mc_queueing',
    floor.priority !== undefined && `mc_priority=${floor.priority}`,
    floor.granted && 'mc_granted',
    floor.implicitRequest && 'mc_implicit_request',
    floor.ssrc !== undefined && `mc_ssrc=${floor.ssrc}`,
    floor.floorSsrc !== undefined && `mc_floor_ssrc=${floor.floorSsrc}`,
  ].filter(Boolean);
  return [
    `m=application ${floor.port} udp MCPTT`,
    ...connection,
    ...(parameters.length > 0 ? [`a=fmtp:MCPTT ${parameters.join(';')}`] : []),
  ];
}
