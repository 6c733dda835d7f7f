// SIP as plain text. Nothing here uses the library, so that it cannot share the library's mistakes.

export function text(lines: readonly string[], body = ''): string {
  return [...lines, `Content-Length: ${Buffer.byteLength(body)}`, '', body].join('\r\n');
}

export function firstLine(message: string): string {
  return message.slice(0, message.indexOf('\r\n'));
}

export function statusOf(message: string): number {
  return Number(message.split(' ')[1]);
}

export function fields(message: string, name: string): string[] {
  const lines = message.slice(0, message.indexOf('\r\n\r\n')).split('\r\n');
  return lines.filter((line) => line.startsWith(`${name}: `)).map((line) => line.slice(name.length + 2));
}

export function field(message: string, name: string): string {
  return fields(message, name)[0] ?? '';
}

export function tagOf(message: string, name: 'From' | 'To'): string | undefined {
  return /;tag=([^;]+)/.exec(field(message, name))?.[1];
}

export function answer(request: string, status: number, toTag = 'peer'): string {
  const echo = (name: string): string => `${name}: ${field(request, name)}`;
  const to = tagOf(request, 'To') ? echo('To') : `${echo('To')};tag=${toTag}`;
  return text([`SIP/2.0 ${status} Whatever`, echo('Via'), echo('From'), to, echo('Call-ID'), echo('CSeq')]);
}
