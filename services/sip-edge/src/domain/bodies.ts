import {
  ContentType,
  decodeText,
  FormatError,
  readLocation,
  readMcpttInfo,
  type Location,
  type McpttInfo,
} from '@wilco/mcptt';
import { bodyParts, header, parameter, type BodyPart, type SipMessage } from '@wilco/sip';

/** Release 13 named some types without their suffix, and location without `mcptt-`. */
const isOfType = ({ contentType }: BodyPart, type: string): boolean =>
  [type, type.replace('mcptt-location', 'location')].some(
    (name) => contentType === name || `${contentType}+xml` === name,
  );

/** The parts of a message's body. Reading one throws `FormatError` or `SipParseError` if it is malformed. */
export class Bodies {
  readonly parts: readonly BodyPart[];

  constructor(message: SipMessage) {
    this.parts = bodyParts(message);
  }

  all(type: ContentType): BodyPart[] {
    return this.parts.filter((part) => isOfType(part, type));
  }

  read<Document>(type: ContentType, reader: (text: string) => Document): Document | undefined {
    const [part] = this.all(type);
    return part && reader(decodeText(part.body));
  }

  get info(): McpttInfo | undefined {
    return this.read(ContentType.mcpttInfo, readMcpttInfo);
  }

  /** Never throws: a call or an alert is not refused for the location that comes with it. */
  get location(): Location | undefined {
    try {
      return this.read(ContentType.locationInfo, readLocation);
    } catch (error) {
      if (error instanceof FormatError) return undefined;
      throw error;
    }
  }

  get sdp(): string | undefined {
    return this.all(ContentType.sdp)[0]?.body.toString();
  }

  /** The parts of other types that the sender has not marked as optional (RFC 5621 8.2). */
  requiredBeyond(types: readonly string[]): BodyPart[] {
    return this.parts.filter(
      (part) =>
        !types.some((type) => isOfType(part, type)) &&
        parameter(header(part, 'Content-Disposition') ?? '', 'handling')?.toLowerCase() !== 'optional',
    );
  }
}
