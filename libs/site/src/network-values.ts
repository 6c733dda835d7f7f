import { isIPv6 } from 'node:net';
import { AddressRanges } from './address-ranges';
import { mustBe, type Parser } from './yaml/scalars';

const MAX_PORT = 65_535;
const SIP_ADDRESS = /^sips?:(?:[^\s@<>"]+@)?(\[[^\]]*\]|[^:;]+)(?::(\d+))?((?:;[\w.=%+-]+)*)$/i;

const isHost = (host: string): boolean =>
  /^[\w-]+(\.[\w-]+)*$/.test(host) || isIPv6(/^\[(.*)\]$/.exec(host)?.[1] ?? '');

export const domainName: Parser<string> = (text) => {
  if (!isHost(text)) throw mustBe('a host name in ASCII, such as example.org', text);
  return text.toLowerCase();
};

export const addressRange: Parser<string> = (text) => {
  new AddressRanges([text]);
  return text;
};

/** A next hop. It is kept as written, since normalising would drop its transport. */
export const sipAddress: Parser<string> = (text) => {
  const [, host = '', port = '5060', parameters = ''] = SIP_ADDRESS.exec(text) ?? [];
  const transport = /;transport=([^;]*)/i.exec(parameters)?.[1] ?? 'udp';
  if (!isHost(host) || Number(port) < 1 || Number(port) > MAX_PORT || !/^(udp|tcp|tls)$/i.test(transport)) {
    throw mustBe('a SIP URI such as sip:10.0.0.1:5060;transport=udp', text);
  }
  return text;
};
