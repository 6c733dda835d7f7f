import { Module, type DynamicModule } from '@nestjs/common';
import { Platform } from '@wilco/platform';
import type { Site } from '@wilco/site';
import { AffiliationController } from './affiliation.controller';
import { AliasOwners } from './alias-owners';
import { GroupOwners } from './group-owners';
import { UserRecords } from './user-records';

@Module({ controllers: [AffiliationController] })
export class AffiliationModule {
  static register({ site }: { site: Site }): DynamicModule {
    return {
      module: this,
      providers: [
        {
          provide: UserRecords,
          inject: [Platform],
          useFactory: (platform: Platform) => new UserRecords(platform, site.settings),
        },
        {
          provide: GroupOwners,
          inject: [Platform],
          useFactory: (platform: Platform) => new GroupOwners(platform, new AliasOwners(platform)),
        },
      ],
    };
  }
}
