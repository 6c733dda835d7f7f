import { ContentType, writeAffiliationCommand, writeMcpttInfo } from '@wilco/mcptt';
import type { AffiliationCommand, Location, McpttInfo } from '@wilco/mcptt';
import type { OutgoingPart, SipHeader } from '@wilco/sip';

interface Content {
  readonly info?: McpttInfo | undefined;
  readonly location?: Location | undefined;
  readonly command?: AffiliationCommand | undefined;
}

/** The XML bodies of a message that we send. */
export const mcpttParts = ({ info, location, command }: Content): OutgoingPart[] =>
  [
    info && { contentType: ContentType.mcpttInfo, body: writeMcpttInfo(info) },
    command && { contentType: ContentType.affiliationCommand, body: writeAffiliationCommand(command) },
    location && { contentType: ContentType.locationInfo, body: location.body },
  ].filter((part) => part !== undefined);

/** RFC 4412 3.1. */
export const priorityHeaders = (values: readonly string[] = []): SipHeader[] =>
  values.length > 0 ? [['Resource-Priority', values.join(', ')]] : [];
