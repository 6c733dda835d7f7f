import { Module, type DynamicModule } from '@nestjs/common';
import { Platform } from '@wilco/platform';
import type { Site } from '@wilco/site';
import { SipEdge } from './sip-edge';

@Module({})
export class SipEdgeModule {
  static register({ site }: { site: Site }): DynamicModule {
    const useFactory = (platform: Platform): SipEdge => new SipEdge(platform, site.settings);
    return { module: this, providers: [{ provide: SipEdge, inject: [Platform], useFactory }] };
  }
}
