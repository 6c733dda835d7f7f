import { Module, type DynamicModule } from '@nestjs/common';
import { Platform } from '@wilco/platform';
import type { Site } from '@wilco/site';
import { AffiliationController } from './affiliation.controller';
import { AuthorisationController } from './authorisation.controller';
import { LogOn } from './log-on';
import { MessagesController } from './messages.controller';
import { ServedUsers } from './served-users';
import { TokenKeys } from './token-keys';

@Module({ controllers: [AuthorisationController, AffiliationController, MessagesController] })
export class ParticipatingFunctionModule {
  static register({ site }: { site: Site }): DynamicModule {
    return {
      module: this,
      providers: [
        {
          provide: ServedUsers,
          inject: [Platform],
          useFactory: (platform: Platform) => new ServedUsers(platform, site.settings),
        },
        {
          provide: TokenKeys,
          inject: [Platform],
          useFactory: (platform: Platform) => TokenKeys.open(platform, site.settings),
        },
        {
          provide: LogOn,
          inject: [Platform, ServedUsers, TokenKeys],
          useFactory: (platform: Platform, users: ServedUsers, { keys }: TokenKeys) =>
            new LogOn(platform, users, site.settings.auth, keys),
        },
      ],
    };
  }
}
