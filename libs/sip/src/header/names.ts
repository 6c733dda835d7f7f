/** RFC 3261 7.3.3, and the extensions that registered a compact form since. */
const COMPACT_FORMS: ReadonlyMap<string, string> = new Map([
  ['a', 'Accept-Contact'],
  ['b', 'Referred-By'],
  ['c', 'Content-Type'],
  ['d', 'Request-Disposition'],
  ['e', 'Content-Encoding'],
  ['f', 'From'],
  ['i', 'Call-ID'],
  ['j', 'Reject-Contact'],
  ['k', 'Supported'],
  ['l', 'Content-Length'],
  ['m', 'Contact'],
  ['o', 'Event'],
  ['r', 'Refer-To'],
  ['s', 'Subject'],
  ['t', 'To'],
  ['u', 'Allow-Events'],
  ['v', 'Via'],
  ['x', 'Session-Expires'],
  ['y', 'Identity'],
]);

export function longName(name: string): string {
  return name.length === 1 ? (COMPACT_FORMS.get(name.toLowerCase()) ?? name) : name;
}

export function sameName(first: string, second: string): boolean {
  if (first === second) return true;
  const one = longName(first);
  const other = longName(second);
  return one.length === other.length && one.toLowerCase() === other.toLowerCase();
}
