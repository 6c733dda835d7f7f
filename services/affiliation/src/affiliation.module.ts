import { Module, type DynamicModule } from '@nestjs/common';
import { AffiliationController } from './affiliation.controller';

@Module({ controllers: [AffiliationController] })
export class AffiliationModule {
  static register(): DynamicModule {
    return { module: this };
  }
}
