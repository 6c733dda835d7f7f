import { ContentType, decodeText, readMcpttInfo, writeMcpttInfo, type McpttInfo } from '@wilco/mcptt';
import { bodyParts, type OutgoingPart, type SipMessage } from '@wilco/sip';

export const infoPart = (info: McpttInfo): OutgoingPart => ({
  contentType: ContentType.mcpttInfo,
  body: writeMcpttInfo(info),
});

export const sdpPart = (body: string): OutgoingPart => ({ contentType: ContentType.sdp, body });

/** The text of the body, or of its first part, that has this type. */
export function partText(message: SipMessage, contentType: ContentType): string | undefined {
  const part = bodyParts(message).find((candidate) => candidate.contentType === contentType);
  return part && decodeText(part.body);
}

/** Empty when the message has no mcptt-info body. */
export function infoOf(message: SipMessage): McpttInfo {
  const text = partText(message, ContentType.mcpttInfo);
  return text === undefined ? {} : readMcpttInfo(text);
}
