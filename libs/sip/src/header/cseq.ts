import { isToken } from './grammar';

export interface CSeq {
  readonly number: number;
  readonly method: string;
}

/** RFC 3261 20.16: the number must fit in 32 bits. */
export function parseCSeq(text: string): CSeq | undefined {
  const [, digits, method] = /^(\d+)\s+(\S+)$/.exec(text.trim()) ?? [];
  const number = Number(digits);
  return method !== undefined && isToken(method) && number < 2 ** 32 ? { number, method } : undefined;
}

export function formatCSeq({ number, method }: CSeq): string {
  return `${number} ${method}`;
}
