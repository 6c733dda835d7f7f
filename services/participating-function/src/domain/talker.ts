import type { Talker } from '@wilco/contracts';
import { profileAllows, type User, type UserProfile } from '@wilco/mcptt';
import { clientNamed, holdings, profileOf, type Leg, type UserStep } from './served-user';

/** TS 24.379 10.1.1.3.1.1 step 13a. */
export const activeAlias = (step: UserStep, alias: string | undefined): string | undefined =>
  step.state?.aliases?.find((active) => active === alias);

export const sharesLocation = (profile: UserProfile | undefined): boolean =>
  profile !== undefined && profileAllows(profile, 'allow-location-info-when-talking');

/** `chosen` is the alias that the client asks to take part under, and whether its profile shares its location. */
export function talkerOf(step: UserStep, { clientId }: Pick<Leg, 'clientId'>, chosen: Talker): Talker {
  const aliases = step.state?.aliases ?? [];
  return {
    functionalAlias: activeAlias(step, chosen.functionalAlias),
    aliases: aliases.length > 0 ? [...aliases] : undefined,
    sharesLocation: chosen.sharesLocation || undefined,
    position: chosen.sharesLocation ? clientNamed(step, clientId)?.location?.position : undefined,
  };
}

/** Tells each call what has changed of its talker. Without `user`, what its profiles allow is taken to stand. */
export function updateTalkers(step: UserStep, user?: User): void {
  const { callId } = step;
  for (const [id, leg] of holdings(step, 'leg')) {
    // A member that has not answered says all of this in its accept.
    if (leg.direction === 'terminating' && leg.phase === 'inviting') continue;
    const told = leg.talker ?? {};
    const profile = user && profileOf(step, user, clientNamed(step, leg.clientId));
    const chosen = profile ? { ...told, sharesLocation: sharesLocation(profile) } : told;
    const talker = talkerOf(step, leg, chosen);
    if (JSON.stringify(talker) === JSON.stringify(told)) continue;
    step.parts.set(id, { ...leg, talker });
    step.callId = leg.callId;
    step.send(leg.controller, { type: 'talker-changed', leg: id, talker });
  }
  step.callId = callId;
}

/** 9A.2.2.2.7. */
export function keepAliases(step: UserStep, aliases: readonly string[]): void {
  if (!step.state) return;
  step.state = { ...step.state, aliases };
  updateTalkers(step);
}
