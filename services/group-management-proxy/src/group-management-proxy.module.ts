import { Module, type DynamicModule } from '@nestjs/common';
import type { Site } from '@wilco/site';
import { GroupDirectory } from './group-directory';
import { GroupsController } from './groups.controller';

@Module({ controllers: [GroupsController] })
export class GroupManagementProxyModule {
  static register({ site }: { site: Site }): DynamicModule {
    return { module: this, providers: [{ provide: GroupDirectory, useValue: new GroupDirectory(site) }] };
  }
}
