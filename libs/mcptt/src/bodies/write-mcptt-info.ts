import { writeXml, xmlNode, type XmlNode } from '../xml/write';
import type { McpttInfo } from './mcptt-info';
import { Namespace } from './namespaces';

type Value = string | boolean | undefined;

const plain = (name: string, value: Value): XmlNode | undefined =>
  value === undefined ? undefined : xmlNode(name, String(value));

const wrappedIn =
  (wrapper: string) =>
  (name: string, value: Value): XmlNode | undefined =>
    value === undefined ? undefined : xmlNode(name, [plain(wrapper, value)], { type: 'Normal' });

const wrappedUri = wrappedIn('mcpttURI');
const wrappedString = wrappedIn('mcpttString');
const wrappedBoolean = wrappedIn('mcpttBoolean');

/** In the order that the schema fixes (TS 24.379 F.1.2). */
export function writeMcpttInfo(info: McpttInfo): string {
  const extensions = [
    plain('request-type', info.requestType),
    wrappedUri('functional-alias-URI', info.functionalAlias),
    wrappedBoolean('multiple-devices-ind', info.multipleDevices),
  ];
  const parameters = xmlNode('mcptt-Params', [
    wrappedString('mcptt-access-token', info.accessToken),
    plain('session-type', info.sessionType),
    wrappedUri('mcptt-request-uri', info.requestUri),
    wrappedUri('mcptt-calling-user-id', info.callingUserId),
    wrappedUri('mcptt-called-party-id', info.calledPartyId),
    wrappedUri('mcptt-calling-group-id', info.callingGroupId),
    wrappedBoolean('required', info.required),
    wrappedBoolean('emergency-ind', info.emergency),
    wrappedBoolean('alert-ind', info.alert),
    wrappedBoolean('imminentperil-ind', info.imminentPeril),
    plain('broadcast-ind', info.broadcast),
    plain('mc-org', info.organisation),
    wrappedUri('associated-group-id', info.associatedGroupId),
    wrappedUri('originated-by', info.originatedBy),
    wrappedString('mcptt-client-id', info.clientId),
    wrappedBoolean('alert-ind-rcvd', info.alertReceived),
    extensions.some(Boolean) ? xmlNode('anyExt', extensions) : undefined,
  ]);
  return writeXml(xmlNode('mcpttinfo', [parameters], { xmlns: Namespace.mcpttInfo }));
}
