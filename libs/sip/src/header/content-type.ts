import { isToken } from './grammar';
import { parseParameterised, type SipParameters } from './parameters';

export interface ContentType {
  /** `type/subtype`, in lower case. */
  readonly mediaType: string;
  readonly parameters: SipParameters;
}

export function parseContentType(text: string): ContentType | undefined {
  const { value, parameters } = parseParameterised(text);
  const halves = value.split('/').map((half) => half.trim().toLowerCase());
  return halves.length === 2 && halves.every(isToken)
    ? { mediaType: halves.join('/'), parameters }
    : undefined;
}
