export { AffiliationModule } from './affiliation.module';
