import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { ContentType } from '@wilco/mcptt';
import { XmlDocument, XmlParseError, XmlValidateError, XsdValidator } from 'libxml2-wasm';
import { xmlRegisterFsInputProviders } from 'libxml2-wasm/lib/nodejs.mjs';

/** Other people's schemas and samples, kept beside the repository. Only test/reference may read them. */
export const referenceFile = (path: string): string =>
  fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

const SCHEMA_FILES: Readonly<Record<string, string>> = {
  [ContentType.mcpttInfo]: 'mcpttInfo.xsd',
  [ContentType.locationInfo]: 'mcpttLocationInfo.xsd',
  [ContentType.pidf]: 'pidf.xsd',
  [ContentType.resourceLists]: 'resource-lists.xsd',
  [ContentType.conferenceInfo]: 'conference-info.xsd',
  [ContentType.groupDocument]: 'group-document.xsd',
  [ContentType.userProfile]: 'mcptt-user-profile.xsd',
  [ContentType.serviceConfiguration]: 'mcptt-service-config.xsd',
};

/** RFC 3863 makes it an xs:ID, which the URIs that TS 24.379 9.3.1.2 puts there are not. */
const TUPLE_ID_FAULT = /pidf\}tuple', attribute 'id': .* 'xs:ID'/;

const validators = new Map<string, XsdValidator>();
xmlRegisterFsInputProviders();

function validatorOf(file: string): XsdValidator {
  const path = referenceFile(`reference/schemas/${file}`);
  const validator =
    validators.get(file) ?? XsdValidator.fromDoc(XmlDocument.fromBuffer(readFileSync(path), { url: path }));
  validators.set(file, validator);
  return validator;
}

export const hasSchema = (contentType: string): boolean => contentType in SCHEMA_FILES;

/** Empty for a valid body. XML of a type with no published schema need only be well-formed. */
export function schemaFaults(contentType: string, body: string | Buffer): string[] {
  if (!contentType.endsWith('+xml')) throw new Error(`${contentType} is not an XML type`);
  const file = SCHEMA_FILES[contentType];
  const validator = file === undefined ? undefined : validatorOf(file);
  let document: XmlDocument | undefined;
  try {
    document = XmlDocument.fromBuffer(Buffer.from(body));
    validator?.validate(document);
    return [];
  } catch (error) {
    if (!(error instanceof XmlParseError || error instanceof XmlValidateError)) throw error;
    const faults = error.details.map(({ line, message }) => `line ${line}: ${message.trim()}`);
    return faults.length === 0 ? [error.message] : faults.filter((fault) => !TUPLE_ID_FAULT.test(fault));
  } finally {
    document?.dispose();
  }
}
