import { inOrder, refusal } from '@wilco/contracts';
import type { Check, Notice, recommendAffiliation, Refusal, RequestOf } from '@wilco/contracts';
import { profileAllows, type McpttId, type User, type UserProfile } from '@wilco/mcptt';
import { namedUser } from './named-user';
import { clientAt, profileOf, userOf, type UserStep } from './served-user';

type Recommendation = RequestOf<typeof recommendAffiliation>;

interface Attempt extends Recommendation {
  readonly profile: UserProfile;
}

const mayRecommend: Check<Attempt> = ({ profile }) =>
  profile.enabled && profileAllows(profile, 'allow-recommend-to-affiliate-other-users')
    ? undefined
    : refusal(403, 'you may not recommend affiliations');

const namesGroups: Check<Attempt> = ({ command }) =>
  command.affiliate.length + command.deaffiliate.length > 0
    ? undefined
    : refusal(400, 'the command names no group');

const admit = inOrder<Attempt>(mayRecommend, namesGroups);

/** TS 24.379 9.2.2.2.8, on the sender's side. The target decides, and changes its affiliations itself. */
export function recommend(
  step: UserStep,
  request: Recommendation,
  user: User,
): { refusal: Refusal } | { target: McpttId; notice: Notice } {
  const { origin, info, command } = request;
  const client = clientAt(step, origin, info.clientId);
  if (!client) return { refusal: refusal(404, 141) };
  const refused = admit({ ...request, profile: profileOf(step, user, client) });
  if (refused) return { refusal: refused };
  const target = info.requestUri === undefined ? undefined : namedUser(info, step.id);
  if (!target) return { refusal: refusal(400, 'mcptt-request-uri must name the user who is asked') };
  return {
    target,
    notice: { type: 'notice', info: { requestUri: target, callingUserId: userOf(step) }, command },
  };
}
