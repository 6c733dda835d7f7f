import { Module, type DynamicModule } from '@nestjs/common';
import type { Site, SiteFolder } from '@wilco/site';
import { UserDirectory } from './user-directory';
import { UserProfileController } from './user-profile.controller';

@Module({ controllers: [UserProfileController] })
export class UserProfileModule {
  static register({ site, folder }: { site: Site; folder?: SiteFolder }): DynamicModule {
    return {
      module: this,
      providers: [{ provide: UserDirectory, useValue: new UserDirectory(site, folder) }],
    };
  }
}
