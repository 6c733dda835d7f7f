import { Controller, Inject, type OnApplicationBootstrap } from '@nestjs/common';
import { changesOf, documentsChanged, getServiceConfiguration, getUser } from '@wilco/contracts';
import type { RequestOf, ResponseOf } from '@wilco/contracts';
import type { ServiceConfiguration } from '@wilco/mcptt';
import { Answers, Platform } from '@wilco/platform';
import { UserDirectory } from './user-directory';

@Controller()
export class UserProfileController implements OnApplicationBootstrap {
  constructor(
    @Inject(Platform) private readonly platform: Platform,
    @Inject(UserDirectory) private readonly directory: UserDirectory,
  ) {}

  onApplicationBootstrap(): void {
    // This replica may have been started on an edited site.
    this.platform.announce(documentsChanged, { documents: 'users' });
    this.directory.on('changed', (ids) => {
      for (const change of changesOf('users', ids)) this.platform.announce(documentsChanged, change);
    });
  }

  @Answers(getUser)
  user({ id }: RequestOf<typeof getUser>): ResponseOf<typeof getUser> {
    return { user: this.directory.find(id) };
  }

  @Answers(getServiceConfiguration)
  serviceConfiguration(): ServiceConfiguration {
    return this.directory.serviceConfiguration;
  }
}
