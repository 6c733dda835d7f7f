import { FormatError, normaliseUri, type GroupId, type McpttId, type McpttInfo } from '@wilco/mcptt';

function requestUriOf({ requestUri = '' }: McpttInfo): string | undefined {
  try {
    return normaliseUri(requestUri);
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}

/** The user in `mcptt-request-uri`. A request without that element is about its sender. */
export const namedUser = (info: McpttInfo | undefined, sender: string): McpttId | undefined =>
  (info?.requestUri === undefined ? sender : requestUriOf(info)) as McpttId | undefined;

export const namedGroup = (info: McpttInfo): GroupId | undefined => requestUriOf(info) as GroupId | undefined;
