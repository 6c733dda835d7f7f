// What the system tests ask for that a drachtio sidecar cannot do. docs/sip-stacks.md tells users the same.

/** By the full name of a test. */
const SCENARIO_GAPS: [RegExp, string][] = [
  [
    /refuses malformed and unserved requests|drops and counts what it cannot answer/,
    'drachtio deals with unreadable messages itself, with no Warning and no count',
  ],
  [/keeps the first fork that answers/, 'drachtio passes on only the first 2xx'],
  [
    /outbound proxy over tcp.*(invites a member through|follows the route set)/,
    "drachtio keeps a dialog on its TCP connection when the first router is at that connection's address",
  ],
  [
    /client is closed to others who know its tags|follows its client to a new flow once/,
    "drachtio forgets a dialog on anyone's BYE, before the edge can refuse it",
  ],
  [/repeats the 200 until the ACK/, 'drachtio does not repeat the 200 to a re-INVITE'],
  [
    /is raised for a member that answers 422/,
    'on drachtio our Session-Expires names the peer as the refresher',
  ],
  [/a list of 1,001 groups/, 'drachtio itself refuses a body line over 8 kB, with no Warning'],
  [
    /takes no other PRACK|takes a PRACK that comes after/,
    'a reliable 180 can abort drachtio, so none is sent',
  ],
  [/serves them however they are spelt/, 'a tel Request-URI aborts drachtio, so it goes in its SIP form'],
  [/keeps the forks of an invitation apart/, 'drachtio holds one dialog for each INVITE'],
  [/cannot be cancelled from another address/, 'drachtio obeys a CANCEL wherever it comes from'],
  [/unknown package gets 469/, 'drachtio-srf does not know the status 469, so 400 is sent'],
  [/takes a BYE in the early dialog/, 'drachtio answers 481 to a BYE in an early dialog'],
  [/is not undone by a CANCEL after the 200/, 'drachtio answers 481 to a CANCEL after the 200'],
];

export const gapOfScenario = (name: string) => SCENARIO_GAPS.find(([pattern]) => pattern.test(name))?.[1];

/** The settings with which Wilco refuses to start on drachtio. */
export function gapOfSuite({ site: { sip = {} } = {}, flags = [] }): string | undefined {
  const flag = flags.find((each) => /^--(tls-|advertise-\w+-port)/.test(each));
  if (flag) return `drachtio cannot honour ${flag}`;
  if (sip.minSessionExpiresSeconds < 90) return 'drachtio allows no session interval under 90 seconds';
  const setting = ['limits', 'trustedCertificates'].find((name) => name in sip);
  return setting && `drachtio cannot honour sip.${setting}`;
}
