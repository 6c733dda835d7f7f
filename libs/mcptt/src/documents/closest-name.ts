/** Insertions, deletions, replacements and swaps of neighbours, giving up past `limit`. */
function withinEdits(a: string, b: string, limit: number): boolean {
  if (Math.abs(a.length - b.length) > limit) return false;
  if (a === b) return true;
  if (limit === 0) return false;
  let at = 0;
  while (a[at] === b[at]) at++;
  const skipping = (inA: number, inB: number): boolean =>
    withinEdits(a.slice(at + inA), b.slice(at + inB), limit - 1);
  const swapped = a[at] === b[at + 1] && a[at + 1] === b[at];
  return skipping(1, 1) || skipping(1, 0) || skipping(0, 1) || (swapped && skipping(2, 2));
}

const SHORT_NAME_LENGTH = 7;

const letters = (name: string): string => name.toLowerCase().replace(/[-_ ]/g, '');

/** The known name that `name` is most likely a misspelling of. */
export function closestName(name: string, known: readonly string[]): string | undefined {
  const written = letters(name);
  const candidates = known.map(letters);
  const mostEdits = written.length <= SHORT_NAME_LENGTH ? 1 : 2;
  for (let limit = 0; limit <= mostEdits; limit++) {
    const index = candidates.findIndex((candidate) => withinEdits(written, candidate, limit));
    if (index >= 0) return known[index];
  }
  return undefined;
}
