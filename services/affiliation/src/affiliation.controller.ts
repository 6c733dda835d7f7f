import { Controller, Inject } from '@nestjs/common';
import { affiliateImplicitly, listAffiliated } from '@wilco/contracts';
import type { AffiliatedMember, RequestOf, ResponseOf } from '@wilco/contracts';
import { Answers } from '@wilco/platform';
import { GroupOwners } from './group-owners';
import { UserRecords } from './user-records';

@Controller()
export class AffiliationController {
  constructor(
    @Inject(UserRecords) private readonly users: UserRecords,
    @Inject(GroupOwners) private readonly groups: GroupOwners,
  ) {}

  @Answers(listAffiliated)
  list({ group, user }: RequestOf<typeof listAffiliated>): Promise<AffiliatedMember[]> {
    return this.groups.list(group, user);
  }

  @Answers(affiliateImplicitly)
  claim(request: RequestOf<typeof affiliateImplicitly>): Promise<ResponseOf<typeof affiliateImplicitly>> {
    return this.users.claim(request);
  }
}
