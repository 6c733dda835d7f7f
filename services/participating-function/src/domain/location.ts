import {
  refusal,
  type MessageOutcome,
  type reportLocation,
  type RequestOf,
  type UserRight,
} from '@wilco/contracts';
import type { Location, McpttInfo, MediaDescription, User, UserProfile } from '@wilco/mcptt';
import { clientAt, updateClient, type Client, type UserStep } from './served-user';
import { sharesLocation, updateTalkers } from './talker';

/** A report counts whichever request it comes in. Gives the latest that the client has made. */
export function keepLocation(
  step: UserStep,
  client: Client,
  user: User,
  location: Location | undefined,
): Location | undefined {
  if (!location) return client.location;
  updateClient(step, client.clientId, { location });
  updateTalkers(step, user);
  return location;
}

/** TS 24.379 13.2.4. */
export function receiveLocationReport(
  step: UserStep,
  { origin, info, location }: RequestOf<typeof reportLocation>,
  user: User,
): MessageOutcome {
  const client = clientAt(step, origin, info.clientId);
  if (!client) return { refusal: refusal(404, 141) };
  keepLocation(step, client, user, location);
  return {};
}

/** 10.1.1.3.1.1 steps 14 and 16: one who calls for help is located, and one who talks only if the profile says so. */
export function disclosesLocation(
  profile: UserProfile,
  rights: readonly UserRight[],
  { info, media }: { info?: McpttInfo | undefined; media?: MediaDescription | undefined },
): boolean {
  if (info?.alert && rights.includes('emergencyAlert')) return true;
  if (info?.emergency && rights.includes('emergencyCall')) return true;
  return media?.floor?.implicitRequest === true && sharesLocation(profile);
}
