import type { Origin } from '@wilco/contracts';
import type { McpttId, PublicIdentity } from '@wilco/mcptt';
import type { Behaviour, Step } from '@wilco/platform';

/** Whose a public identity is. The record's id is that identity. */
export interface Ownership {
  readonly user: McpttId;
  readonly inUse: boolean;
  /** Log-on attempts that have not reached the user's record yet. */
  readonly claims: readonly string[];
}

type IdentityStep = Step<Ownership>;

/** A claim outlives its attempt only if the process dies between the two records. */
const CLAIM_MS = 10_000;

function displace(step: IdentityStep, user: McpttId): void {
  step.send(
    { kind: 'served-user', id: user },
    { type: 'displaced', publicIdentity: step.id as PublicIdentity },
  );
}

function settle(step: IdentityStep, ownership: Ownership, claim: string | undefined): void {
  const claims = ownership.claims.filter((other) => other !== claim);
  if (claim !== undefined) step.setTimer(claim, undefined);
  if (ownership.inUse || claims.length > 0) step.state = { ...ownership, claims };
  else step.end();
}

/** Reserves the identity for a log-on. Only the core can take it from another user. */
export function claimIdentity(step: IdentityStep, user: McpttId, { route }: Origin): string | undefined {
  if (step.state && step.state.user !== user) {
    if (route.via !== 'core') return undefined;
    displace(step, step.state.user);
    step.end();
  }
  const claim = step.newId();
  const ownership = step.state ?? { user, inUse: false, claims: [] };
  step.state = { ...ownership, claims: [...ownership.claims, claim] };
  step.setTimer(claim, step.now + CLAIM_MS);
  return claim;
}

export const publicIdentity: Behaviour<'public-identity', Ownership> = {
  kind: 'public-identity',
  format: 1,

  receive(step, { user, inUse, claim }) {
    const ownership = step.state ?? { user, inUse, claims: [] };
    if (ownership.user === user) settle(step, { ...ownership, inUse }, claim);
    else if (inUse) displace(step, user);
  },

  onTimer(step, claim) {
    if (step.state) settle(step, step.state, claim);
  },
};
