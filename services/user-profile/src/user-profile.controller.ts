import { Controller, Inject, type OnApplicationBootstrap } from '@nestjs/common';
import { documentsChanged, getServiceConfiguration, getUser } from '@wilco/contracts';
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

  /** This replica may have been started on an edited site. */
  onApplicationBootstrap(): void {
    this.platform.announce(documentsChanged, { documents: 'users' });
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
