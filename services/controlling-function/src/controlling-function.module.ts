import { Module, type DynamicModule } from '@nestjs/common';
import { Platform } from '@wilco/platform';
import type { Site } from '@wilco/site';
import { GroupCalls } from './group-calls';
import { GroupCallsController } from './group-calls.controller';

@Module({ controllers: [GroupCallsController] })
export class ControllingFunctionModule {
  static register({ site }: { site: Site }): DynamicModule {
    const useFactory = (platform: Platform): GroupCalls => new GroupCalls(platform, site.settings);
    return { module: this, providers: [{ provide: GroupCalls, inject: [Platform], useFactory }] };
  }
}
