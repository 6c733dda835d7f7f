import type { affiliateImplicitly, RequestOf, ResponseOf } from '@wilco/contracts';
import type { Platform, RecordHost } from '@wilco/platform';
import type { SiteSettings } from '@wilco/site';
import { claimAffiliation, claimLifetimeMs } from './domain/implicit-request';
import { receiveAtUser, userAffiliation } from './domain/user-affiliation';
import type { UserAffiliations } from './domain/user-record';
import { groupFacts } from './group-facts';

/** The user's side of affiliation and of aliases. */
export class UserRecords {
  private readonly records: RecordHost<'user-affiliation', UserAffiliations>;

  constructor(
    private readonly platform: Platform,
    private readonly settings: SiteSettings,
  ) {
    this.records = platform.host<'user-affiliation', UserAffiliations>({
      ...userAffiliation,
      async receive(step, message) {
        const isWish = message.type === 'published' || message.type === 'logged-on';
        const facts = isWish ? await groupFacts(platform.documents, settings.affiliation, step, message) : {};
        receiveAtUser(step, message, facts);
      },
    });
  }

  async claim(
    request: RequestOf<typeof affiliateImplicitly>,
  ): Promise<ResponseOf<typeof affiliateImplicitly>> {
    const { affiliation, calls } = this.settings;
    const wish = { ...request, groups: [request.group] };
    return this.records.apply(request.user, async (step) => {
      // A request that may exceed N2 displaces no group, and so waits for no document.
      const facts = request.mayExceed
        ? {}
        : await groupFacts(this.platform.documents, affiliation, step, wish);
      return claimAffiliation(step, request, claimLifetimeMs(calls.ringSeconds), facts);
    });
  }
}
