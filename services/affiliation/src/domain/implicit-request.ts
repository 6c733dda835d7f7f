import type { affiliateImplicitly, MessageTo, RequestOf, ResponseOf } from '@wilco/contracts';
import { MAX_EXPIRES } from '@wilco/mcptt';
import { makeRoom, type GroupFacts } from './affiliation-limit';
import { deaffiliating, isInterested, TIMER_F_MS, type Claim, type Entry } from './entries';
import { notifyAffiliations } from './notification';
import { replaceEntries } from './telling-groups';
import { openClaims, stateOf, store, unexpired, type UserStep } from './user-record';

type Settlement = Extract<MessageTo<'user-affiliation'>, { type: 'implicit-settled' }>;

const MARGIN_MS = 30_000;

/** Past the longest silence of a call that is being set up. */
export const claimLifetimeMs = (ringSeconds: number): number => ringSeconds * 1000 + TIMER_F_MS + MARGIN_MS;

const isEntryOf =
  ({ clientId, group }: Pick<Claim, 'clientId' | 'group'>) =>
  (entry: Entry): boolean =>
    entry.clientId === clientId && entry.group === group;

/** TS 24.379 9.2.2.2.11 and 9.2.2.2.12. No group is told and none is left until the request has succeeded. */
export function claimAffiliation(
  step: UserStep,
  wish: RequestOf<typeof affiliateImplicitly>,
  lifetimeMs: number,
  facts: GroupFacts = {},
): ResponseOf<typeof affiliateImplicitly> {
  const { request, clientId, group, maxAffiliations, mayExceed } = wish;
  const [entries, claims] = [unexpired(step), openClaims(step)];
  if (claims.some((claim) => claim.request === request)) return { outcome: 'added' };
  if (entries.filter(isInterested).some(isEntryOf(wish))) return { outcome: 'already' }; // 9.2.2.2.11

  const victims = makeRoom(entries, clientId, group, maxAffiliations, { ...facts, claims }); // steps 8 and 9
  if (!victims && !mayExceed) return { outcome: 'too-many' }; // step 10
  const displaces = victims?.length === 0 ? undefined : mayExceed ? [] : victims;
  const claim = {
    request,
    clientId,
    group,
    expiresAt: step.now + lifetimeMs,
    lifetimeMs,
    urgent: mayExceed,
    displaces,
  };
  store(step, { claims: [...stateOf(step).claims, claim] }); // steps 7 and 11
  return { outcome: 'added' };
}

/** TNG1 may be infinite. */
export function prolongClaim(step: UserStep, request: string): void {
  const prolonged = (claim: Claim): Claim =>
    claim.request === request ? { ...claim, expiresAt: step.now + claim.lifetimeMs } : claim;
  store(step, { claims: openClaims(step).map(prolonged) });
}

function withClaim(entries: readonly Entry[], claim: Claim, now: number): Entry[] {
  const { clientId, group, urgent, displaces = [] } = claim;
  const held = entries.filter(isInterested).find(isEntryOf(claim));
  if (held) return entries.map((entry) => (entry === held && urgent ? { ...entry, urgent } : entry));
  return [
    ...entries
      .filter((entry) => !isEntryOf(claim)(entry))
      .map((entry) =>
        displaces.includes(entry.group) && isInterested(entry) && !entry.urgent
          ? deaffiliating(entry, now)
          : entry,
      ),
    { clientId, group, status: 'affiliating', expiresAt: now + MAX_EXPIRES * 1000, urgent },
  ];
}

/** 9.2.2.2.13 and 9.2.2.2.14. The entry is `affiliated` once the group has it, as after a PUBLISH. */
export function settleClaim(step: UserStep, { request, granted }: Settlement): void {
  const claims = openClaims(step);
  const claim = claims.find((one) => one.request === request);
  if (!claim) return;
  const others = claims.filter((one) => one !== claim);
  if (!granted) {
    store(step, { claims: others });
    return notifyAffiliations(step);
  }
  // The group has its place under N2 now, so other claims on it need none made.
  store(step, {
    claims: others.map((one) => (one.group === claim.group ? { ...one, displaces: undefined } : one)),
  });
  replaceEntries(step, withClaim(unexpired(step), claim, step.now));
}
