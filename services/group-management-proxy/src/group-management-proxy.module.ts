import { Module, type DynamicModule } from '@nestjs/common';
import type { Site, SiteFolder } from '@wilco/site';
import { GroupDirectory } from './group-directory';
import { GroupsController } from './groups.controller';

@Module({ controllers: [GroupsController] })
export class GroupManagementProxyModule {
  static register({ site, folder }: { site: Site; folder?: SiteFolder }): DynamicModule {
    return {
      module: this,
      providers: [{ provide: GroupDirectory, useValue: new GroupDirectory(site, folder) }],
    };
  }
}
