import { refusal, type Refusal } from '@wilco/contracts';
import type { ClientId, McpttId } from '@wilco/mcptt';
import { messageOf, UnavailableError, type Count, type Platform } from '@wilco/platform';
import { verifyAccessToken, type AuthSettings, type VerificationKeys } from '@wilco/site';
import { claimIdentity } from './domain/public-identity';
import { authorise, refuseAuthorisation, type Authorisation } from './domain/service-authorisation';
import type { ServedUsers } from './served-users';

type Attempt = Pick<Authorisation, 'origin' | 'registeredUntil' | 'publication'> & {
  readonly token: string;
  readonly clientId: ClientId | undefined;
};
type Outcome = ReturnType<typeof authorise>;

/** Service authorisation (TS 24.379 7.3.2, 7.3.3): the token, then the public identity, then the binding. */
export class LogOn {
  private readonly count: Count<'outcome'>;

  constructor(
    private readonly platform: Platform,
    private readonly users: ServedUsers,
    private readonly auth: AuthSettings,
    private readonly keys: VerificationKeys,
  ) {
    this.count = platform.metrics.counter('wilco_authorisations_total', 'Service authorisations', [
      'outcome',
    ]);
  }

  async attempt(attempt: Attempt): Promise<Outcome> {
    const outcome = await this.decide(attempt);
    this.count({ outcome: 'refusal' in outcome ? 'refused' : 'accepted' });
    if ('refusal' in outcome) {
      const { publicIdentity } = attempt.origin;
      this.platform.logger.info({ publicIdentity, ...outcome.refusal }, 'log-on refused');
    }
    return outcome;
  }

  private async decide({ token, ...attempt }: Attempt): Promise<Outcome> {
    const { documents } = this.platform;
    const { origin } = attempt;
    const failed = (check: string): { refusal: Refusal } => ({ refusal: { ...refusal(403, 101), check } });

    const verdict = await verifyAccessToken(token, this.keys, this.auth).catch((error) => {
      throw new UnavailableError(`the issuer's keys cannot be had: ${messageOf(error)}`);
    });
    if ('fault' in verdict) return failed(verdict.fault);
    const user = await documents.user(verdict.user);
    if (!user) return failed(`${verdict.user} has no profile`);
    // Otherwise a user could log on under the name of another who is away, and so lock that one out.
    const identity = origin.publicIdentity as string as McpttId;
    if (origin.route.via === 'flow' && identity !== user.id && (await documents.user(identity))) {
      return failed("the public identity is another user's MCPTT ID");
    }

    const clientId = attempt.clientId ?? ((attempt.publication?.entity?.clientId ?? identity) as ClientId);
    const authorisation = { ...attempt, clientId, user, service: await documents.serviceConfiguration() };
    // Asked first without a write, so that a refusal leaves nothing behind and displaces nobody.
    const refused = await this.users.records.apply(user.id, (step) =>
      refuseAuthorisation(step, authorisation),
    );
    if (refused) return { refusal: refused };
    const claim = await this.users.identities.apply(identity, (step) => claimIdentity(step, user.id, origin));
    if (claim === undefined) return failed('the public identity is bound to another user');
    return this.users.records.applyAndDeliver(user.id, (step) => authorise(step, authorisation, claim));
  }
}
