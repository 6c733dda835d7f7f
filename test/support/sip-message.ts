// SIP as plain text. Nothing here uses Wilco's libraries, so that it cannot share their mistakes.

/** A list is one line for each value, and `undefined` leaves out a header that would be there by default. */
export type Headers = Record<string, string | number | string[] | undefined>;
export type Part = readonly [type: string, text: string];

export interface Content {
  headers?: Headers;
  /** One part is the whole body; several make it multipart/mixed. */
  parts?: readonly Part[];
}

function bodyOf(parts: readonly Part[]): Part | [] {
  if (parts.length < 2) return parts[0] ?? [];
  const sections = parts.map(([type, text]) => `--cut\r\nContent-Type: ${type}\r\n\r\n${text}\r\n`);
  return ['multipart/mixed;boundary=cut', `${sections.join('')}--cut--\r\n`];
}

export class Message {
  constructor(
    readonly text: string,
    /** Of a message that was received: how it came, and the way back. */
    readonly transport?: 'udp' | 'tcp',
    readonly sendBack?: (text: string) => void,
  ) {}

  static write(firstLine: string, { headers, parts = [] }: Content) {
    const [type, body = ''] = bodyOf(parts);
    const all = { ...headers };
    if (!('Content-Type' in all)) all['Content-Type'] = type;
    if (!('Content-Length' in all)) all['Content-Length'] = Buffer.byteLength(body);
    const lines = Object.entries(all).flatMap(([name, values]) =>
      [values ?? []].flat().map((value) => `${name}: ${value}`),
    );
    return new Message([firstLine, ...lines, '', body].join('\r\n'));
  }

  get firstLine() {
    return this.text.split('\r\n', 1)[0];
  }

  /** Zero for a request. */
  get status() {
    return Number(/^SIP\/2\.0 (\d+)/.exec(this.text)?.[1] ?? 0);
  }

  /** As in CSeq, so a response has one too. */
  get method() {
    return this.header('CSeq')?.split(' ')[1];
  }

  get cseq() {
    return parseInt(this.header('CSeq'));
  }

  get callId() {
    return this.header('Call-ID');
  }

  get branch() {
    return /;branch=([^;]+)/.exec(this.header('Via'))?.[1];
  }

  get requestUri() {
    return this.firstLine.split(' ')[1];
  }

  get body() {
    return this.text.slice(this.text.indexOf('\r\n\r\n') + 4);
  }

  /** The quoted text of the first Warning. */
  get warning() {
    return /"(.*)"/.exec(this.header('Warning') ?? '')?.[1];
  }

  /** `status`, or `status/code` with an MCPTT warning. */
  get outcome() {
    return [this.status, ...(/^\d{3}(?= )/.exec(this.warning ?? '') ?? [])].join('/');
  }

  headers(name: string): string[] {
    const lines = this.text.slice(0, this.text.indexOf('\r\n\r\n')).split('\r\n');
    return lines.filter((line) => line.startsWith(`${name}: `)).map((line) => line.slice(name.length + 2));
  }

  header(name: string): string | undefined {
    return this.headers(name)[0];
  }

  /** The values of a comma-separated header, over all its lines. */
  values(name: string) {
    return this.headers(name).flatMap((line) => line.split(/, */));
  }

  uriIn(name: string) {
    return /<([^>]*)>/.exec(this.header(name) ?? '')?.[1];
  }

  tag(name: 'From' | 'To') {
    return /;tag=([^;]+)/.exec(this.header(name))?.[1];
  }

  /** The text inside the first XML element of this name, without any wrapper. */
  element(name: string) {
    const inner = new RegExp(`<(?:\\w+:)?${name}(?: [^>]*)?>(.*?)</(?:\\w+:)?${name}>`, 's').exec(this.body);
    return inner?.[1].replace(/<[^>]*>/g, '').trim();
  }
}
