import { Module, type DynamicModule } from '@nestjs/common';
import { Platform } from '@wilco/platform';
import type { Site } from '@wilco/site';
import { MediaSessions } from './media-sessions';

@Module({})
export class MediaModule {
  static register({ site }: { site: Site }): DynamicModule {
    const useFactory = (platform: Platform): MediaSessions =>
      new MediaSessions(platform, site.settings.media);
    return { module: MediaModule, providers: [{ provide: MediaSessions, inject: [Platform], useFactory }] };
  }
}
