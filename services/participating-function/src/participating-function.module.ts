import { Module, type DynamicModule } from '@nestjs/common';
import { messageOf, Platform, StartupError } from '@wilco/platform';
import { verificationKeys, type Site } from '@wilco/site';
import { AffiliationController } from './affiliation.controller';
import { AuthorisationController } from './authorisation.controller';
import { LogOn } from './log-on';
import { ServedUsers } from './served-users';

async function createLogOn(site: Site, platform: Platform, users: ServedUsers): Promise<LogOn> {
  const keys = await verificationKeys(site.settings, platform.config.dataDir).catch((error) => {
    throw new StartupError(`the token key cannot be kept in --data-dir: ${messageOf(error)}`);
  });
  return new LogOn(platform, users, site.settings.auth, keys);
}

@Module({ controllers: [AuthorisationController, AffiliationController] })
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
          provide: LogOn,
          inject: [Platform, ServedUsers],
          useFactory: (platform: Platform, users: ServedUsers) => createLogOn(site, platform, users),
        },
      ],
    };
  }
}
