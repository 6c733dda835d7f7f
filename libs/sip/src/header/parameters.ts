import { indexOfDelimiter, splitOn, unquote } from './grammar';

/** Names are in lower case. Values are as written, quotes included; a parameter with no value has ''. */
export type SipParameters = Readonly<Record<string, string>>;

export interface ParameterisedValue {
  readonly value: string;
  readonly parameters: SipParameters;
}

/** Reads `;a=1;b`. Of a repeated name, the first counts. */
export function parseParameters(text: string): SipParameters {
  // No prototype, because the peer chooses the names.
  const parameters = Object.create(null) as Record<string, string>;
  for (const piece of splitOn(text, ';')) {
    const equals = piece.indexOf('=');
    const name = (equals < 0 ? piece : piece.slice(0, equals)).trim().toLowerCase();
    if (name !== '') parameters[name] ??= equals < 0 ? '' : piece.slice(equals + 1).trim();
  }
  return parameters;
}

export function formatParameters(parameters: SipParameters = {}): string {
  let text = '';
  for (const [name, value] of Object.entries(parameters))
    text += value === '' ? `;${name}` : `;${name}=${value}`;
  return text;
}

/** Reads `value;a=1;b`, the shape of Event, Subscription-State, Accept-Contact and many more. */
export function parseParameterised(text: string): ParameterisedValue {
  const found = indexOfDelimiter(text, ';');
  const end = found < 0 ? text.length : found;
  return { value: text.slice(0, end).trim(), parameters: parseParameters(text.slice(end)) };
}

/** One parameter of a header value, unquoted. */
export function parameter(headerValue: string, name: string): string | undefined {
  const value = parseParameterised(headerValue).parameters[name.toLowerCase()];
  return value === undefined ? undefined : unquote(value);
}
