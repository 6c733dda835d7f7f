import { quote, unquote } from './grammar';

/** One value of Warning (RFC 3261 20.43). */
export interface Warning {
  readonly code: number;
  readonly agent: string;
  readonly text: string;
}

export function parseWarning(value: string): Warning | undefined {
  const [, code, agent, text] = /^(\d{3})\s+([^\s"]+)\s+(\S.*)$/s.exec(value.trim()) ?? [];
  if (agent === undefined || text === undefined) return undefined;
  return { code: Number(code), agent, text: unquote(text) };
}

export function formatWarning({ code, agent, text }: Warning): string {
  return `${code} ${agent} ${quote(text)}`;
}
