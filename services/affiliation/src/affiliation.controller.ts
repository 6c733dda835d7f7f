import { Controller, Inject } from '@nestjs/common';
import { listAffiliated, type AffiliatedMember, type RequestOf } from '@wilco/contracts';
import type { GroupId } from '@wilco/mcptt';
import { Answers, Platform, type RecordHost } from '@wilco/platform';
import { affiliatedMembers, recordInterest, type GroupEntry } from './domain/group-affiliation';
import { userAffiliation } from './domain/user-affiliation';

@Controller()
export class AffiliationController {
  private readonly groups: RecordHost<'group-affiliation', never, GroupEntry>;

  constructor(@Inject(Platform) platform: Platform) {
    platform.host(userAffiliation);
    this.groups = platform.host<'group-affiliation', never, GroupEntry>({
      kind: 'group-affiliation',
      format: 1,
      async receive(step, interest) {
        // Leaving needs no document, so it works while documents cannot be had.
        const wantsIn = interest.clients.length > 0;
        const group = wantsIn ? await platform.documents.group(step.id as GroupId) : undefined;
        recordInterest(step, interest, group);
      },
    });
  }

  @Answers(listAffiliated)
  list({ group, user }: RequestOf<typeof listAffiliated>): Promise<AffiliatedMember[]> {
    return this.groups.apply(group, (step) => affiliatedMembers(step, user));
  }
}
