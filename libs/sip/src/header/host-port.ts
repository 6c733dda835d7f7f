import { isIPv6 } from 'node:net';

export interface HostPort {
  /** An IPv6 address has no brackets here. */
  readonly host: string;
  readonly port?: number;
}

const HOST_PORT = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;

export function parseHostPort(text: string): HostPort | undefined {
  const [, ipv6, name, digits] = HOST_PORT.exec(text) ?? [];
  const host = (ipv6 ?? name)?.toLowerCase();
  if (host === undefined || (ipv6 !== undefined && !isIPv6(ipv6))) return undefined;
  if (digits === undefined) return { host };
  return Number(digits) <= 65_535 ? { host, port: Number(digits) } : undefined;
}

export function formatHostPort({ host, port }: HostPort): string {
  const reference = host.includes(':') ? `[${host}]` : host;
  return port === undefined ? reference : `${reference}:${port}`;
}
