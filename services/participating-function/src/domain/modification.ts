import { refusal, type LegMessageOf, type Refusal } from '@wilco/contracts';
import type { User } from '@wilco/mcptt';
import { disclosesLocation, keepLocation } from './location';
import { rightsTowards } from './rights';
import { clientNamed, profileOf, type UserStep } from './served-user';
import { vouchedInfo } from './vouched-info';

type Modify = LegMessageOf<'modify'>;

/** A change of media alone goes through even while profiles cannot be had. */
export const needsProfile = ({ info, location }: Modify): boolean => (info ?? location) !== undefined;

export function refuseModification(step: UserStep, { leg, replyTo }: Modify, refused: Refusal): void {
  step.send(replyTo, { type: 'reject', leg, refusal: refused });
}

/** TS 24.379 10.1.1.3.1.3: a client's re-INVITE or UPDATE. */
export function modifyCall(step: UserStep, modify: Modify, user: User | undefined): void {
  const leg = step.parts.get(modify.leg);
  if (leg?.kind !== 'leg') return;
  // The offer may have come in at another edge replica.
  step.parts.set(modify.leg, { ...leg, edge: modify.replyTo });
  const passed = { ...modify, replyTo: { kind: 'served-user', id: step.id } } as const;
  if (!needsProfile(modify)) return step.send(leg.controller, passed);

  const client = clientNamed(step, leg.clientId);
  if (!client || !user) return refuseModification(step, modify, refusal(404, 141));
  const profile = profileOf(step, user, client);
  const rights = rightsTowards(profile, leg.group);
  const location = keepLocation(step, client, user, modify.location);
  step.send(leg.controller, {
    ...passed,
    info: modify.info && vouchedInfo(step, client, profile, leg.group, modify.info),
    location: disclosesLocation(profile, rights, modify) ? location : undefined,
    rights,
  });
}
