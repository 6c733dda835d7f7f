import { z } from 'zod';
import { FormatError } from '../format-error';
import type { XmlElement } from '../xml/read';
import { writeXml, xmlNode } from '../xml/write';
import { attributeOf, descendantsNamed, firstText, keywordIn, readBody } from './tolerant-xml';

const NAMESPACE = 'urn:3gpp:ns:mcpttLocationInfo:1.0';
const REPORT_TYPES = ['Emergency', 'NonEmergency'] as const;

/** A report is copied into a request to every member, which has to fit what each SIP stack can send. */
export const LONGEST_LOCATION_BYTES = 4096;

const threeBytes = z.int().min(0).max(0xffffff);
const positionSchema = z.object({ latitude: threeBytes, longitude: threeBytes });

/** A location-info body that holds a Report (TS 24.379 F.3). */
export const locationSchema = z.object({
  /** As it came, since the procedures copy it whole. */
  body: z.string(),
  /** Coded as in TS 23.032. Absent where the report has cells only, or is encrypted. */
  position: positionSchema.optional(),
});

export type Location = z.infer<typeof locationSchema>;
export type CodedPosition = z.infer<typeof positionSchema>;

function coordinateIn(point: XmlElement, name: string): number | undefined {
  const [element] = descendantsNamed(point, name);
  if (!element || attributeOf(element, 'type')?.toLowerCase() === 'encrypted') return undefined;
  // Release 13 has the number bare.
  const text = firstText(element, 'threebytes') ?? element.text;
  return /^\+?\d+$/.test(text) ? Number(text) : undefined;
}

function positionIn(report: XmlElement): CodedPosition | undefined {
  const [point] = descendantsNamed(report, 'CurrentCoordinate');
  if (!point) return undefined;
  const [latitude, longitude] = ['latitude', 'longitude'].map((name) => coordinateIn(point, name));
  return positionSchema.safeParse({ latitude, longitude }).data;
}

/** It is sent on as UTF-8, to clients that end a part at its first blank line. */
const fitToSend = (text: string): string =>
  text
    .trim()
    .replace(/^<\?xml\s[^>]*>/, '<?xml version="1.0" encoding="UTF-8"?>')
    .split(/[\r\n]/)
    .filter((line) => line.trim() !== '')
    .join('\r\n');

export function writeLocationReport(
  { latitude, longitude }: CodedPosition,
  type: (typeof REPORT_TYPES)[number],
): string {
  const coordinates = Object.entries({ longitude, latitude }).map(([name, value]) =>
    xmlNode(name, [xmlNode('threebytes', String(value))], { type: 'Normal' }),
  );
  const current = xmlNode('CurrentLocation', [xmlNode('CurrentCoordinate', coordinates)]);
  return writeXml(
    xmlNode('location-info', [xmlNode('Report', [current], { ReportType: type })], { xmlns: NAMESPACE }),
  );
}

/** Of a report that is too long to pass on, only the position is kept. */
export function readLocation(text: string): Location {
  const root = readBody(text, 'location-info');
  const [report] = descendantsNamed(root, 'Report');
  if (!report) throw new FormatError('<location-info> holds no <Report>', root.line);
  const position = positionIn(report);
  const body = fitToSend(text);
  if (Buffer.byteLength(body) <= LONGEST_LOCATION_BYTES) return position ? { body, position } : { body };
  if (!position)
    throw new FormatError(`a location report is longer than ${LONGEST_LOCATION_BYTES} bytes`, report.line);
  const type = keywordIn(REPORT_TYPES, attributeOf(report, 'ReportType') ?? '') ?? 'NonEmergency';
  return { body: writeLocationReport(position, type), position };
}
