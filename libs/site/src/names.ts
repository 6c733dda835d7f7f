import { FormatError, normaliseUri } from '@wilco/mcptt';

/** Persian and Indic scripts need the two invisible joiners. */
const ONE_WORD = /^(?:[^\s\p{C}<>",]|\p{Join_Control})+$/u;

export const isBareName = (name: string): boolean => !/[:@]/.test(name);

/** The normalised URI for a URI or a bare name: `alice` is `sip:alice@DOMAIN`. */
export function uriOfName(name: string, domain: string): string {
  if (!isBareName(name)) return normaliseUri(name);
  if (!ONE_WORD.test(name)) {
    const shown = JSON.stringify(name.slice(0, 80));
    throw new FormatError(`${shown} is not a name: write one word, without commas, or a URI`);
  }
  return normaliseUri(`sip:${name}@${domain}`);
}
