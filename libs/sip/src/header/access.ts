import type { HasHeaders } from '../message/message';
import { splitOn } from './grammar';
import { sameName } from './names';

/** The whole value of the first line with this name. */
export function header(message: HasHeaders, name: string): string | undefined {
  return message.headers.find((line) => sameName(line[0], name))?.[1];
}

/** The whole value of each line with this name: for headers whose commas separate nothing (Authorization). */
export function headerLines(message: HasHeaders, name: string): string[] {
  return message.headers.filter((line) => sameName(line[0], name)).map((line) => line[1]);
}

/** Every value of a list header, whether on its own line or after a comma (RFC 3261 7.3.1). */
export function headerValues(message: HasHeaders, name: string): string[] {
  return headerLines(message, name).flatMap((line) => splitOn(line, ','));
}

/** Whether a list of tokens, such as Supported or Require, holds this one. */
export function hasToken(message: HasHeaders, name: string, token: string): boolean {
  return headerValues(message, name).some((value) => value.toLowerCase() === token.toLowerCase());
}

export function withoutHeader<Message extends HasHeaders>(message: Message, name: string): Message {
  return { ...message, headers: message.headers.filter((line) => !sameName(line[0], name)) };
}

/** A copy in which this is the only line with the name: in place of the first, or else at the end. */
export function withHeader<Message extends HasHeaders>(
  message: Message,
  name: string,
  value: string,
): Message {
  const index = message.headers.findIndex((line) => sameName(line[0], name));
  const others = withoutHeader(message, name).headers;
  return { ...message, headers: others.toSpliced(index < 0 ? others.length : index, 0, [name, value]) };
}
