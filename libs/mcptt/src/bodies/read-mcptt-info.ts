import { FormatError } from '../format-error';
import { normaliseUri, toClientId, toGroupId, toMcpttId } from '../identity';
import { booleanOf, type XmlElement } from '../xml/read';
import { requestTypeSchema, type McpttInfo, type RequestType } from './mcptt-info';
import { Namespace } from './namespaces';
import { attributeOf, convertOrFail, isNamed, keywordIn, readBody } from './tolerant-xml';
import { withoutUndefined } from './without-undefined';

/** TS 24.379 6.6.2.4.2: without the key, the answer is 403 with warning 140. */
export class EncryptedContentError extends FormatError {}

const CONTAINERS = ['mcptt-Params', 'anyExt'];
const WRAPPERS = ['mcpttURI', 'mcpttString', 'mcpttBoolean'];
const SESSION_TYPES = ['prearranged', 'chat', 'private', 'first-to-answer', 'ambient-listening', 'adhoc'];

const isOneOf = (element: XmlElement, names: string[]): boolean =>
  names.some((name) => isNamed(element, name));

/** Wherever they stand. A vendor's element in a namespace of its own is not ours, whatever its name. */
const parametersOf = (parent: XmlElement): XmlElement[] =>
  parent.children
    .filter(({ namespace }) => ['', Namespace.mcpttInfo, parent.namespace].includes(namespace))
    .flatMap((child) => (isOneOf(child, CONTAINERS) ? parametersOf(child) : [child]));

const isEncrypted = (element: XmlElement): boolean =>
  attributeOf(element, 'type')?.toLowerCase() === 'encrypted' ||
  [element, ...element.children].some(({ name }) => name === 'EncryptedData');

function unwrap(element: XmlElement): XmlElement {
  const wrapper = element.children.find((child) => child.text !== '' && isOneOf(child, WRAPPERS));
  return wrapper ? { ...element, text: wrapper.text } : element;
}

function uriAsWritten(text: string): string {
  normaliseUri(text);
  return text;
}

function toRequestType(text: string): RequestType {
  const type = keywordIn(requestTypeSchema.options, text);
  if (!type) throw new FormatError('unknown request type');
  return type;
}

export function readMcpttInfo(body: string): McpttInfo {
  const elements = parametersOf(readBody(body, 'mcpttinfo'));
  const encrypted = elements.find(isEncrypted);
  if (encrypted)
    throw new EncryptedContentError(`<${encrypted.name.slice(0, 40)}> is encrypted`, encrypted.line);

  const parameters = elements.map(unwrap).filter(({ text }) => text !== '');
  const all = (name: string): XmlElement[] => parameters.filter((element) => isNamed(element, name));
  const text = (name: string): string | undefined => all(name)[0]?.text;
  const value = <T>(name: string, convert: (text: string) => T, kind = 'a URI'): T | undefined => {
    const [element] = all(name);
    return element && convertOrFail(element.text, convert, `<${name}> is not ${kind}`, element.line);
  };
  // Of repeated indicators a true one wins, so that a client's default cannot hide an emergency.
  const indicator = (name: string): boolean | undefined => {
    const values = all(name).map(booleanOf);
    return values.length === 0 ? undefined : values.includes(true);
  };

  return withoutUndefined({
    accessToken: text('mcptt-access-token'),
    sessionType: value('session-type', (type) => keywordIn(SESSION_TYPES, type) ?? type),
    requestUri: value('mcptt-request-uri', uriAsWritten),
    callingUserId: value('mcptt-calling-user-id', toMcpttId),
    calledPartyId: value('mcptt-called-party-id', toMcpttId),
    callingGroupId: value('mcptt-calling-group-id', toGroupId),
    required: indicator('required'),
    emergency: indicator('emergency-ind'),
    alert: indicator('alert-ind'),
    imminentPeril: indicator('imminentperil-ind'),
    broadcast: indicator('broadcast-ind'),
    organisation: text('mc-org'),
    associatedGroupId: value('associated-group-id', toGroupId),
    originatedBy: value('originated-by', toMcpttId),
    clientId: value('mcptt-client-id', toClientId, 'a client ID'),
    alertReceived: indicator('alert-ind-rcvd'),
    requestType: value('request-type', toRequestType, 'a known request type'),
    functionalAlias: value('functional-alias-URI', normaliseUri),
    multipleDevices: indicator('multiple-devices-ind'),
  });
}
