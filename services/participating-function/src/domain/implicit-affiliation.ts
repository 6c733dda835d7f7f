import {
  refusal,
  type affiliateImplicitly,
  type Check,
  type RequestOf,
  type ResponseOf,
} from '@wilco/contracts';
import type { UserStep } from './served-user';

/** TS 24.379 9.2.2.2.12. */
export type ImplicitAffiliation = RequestOf<typeof affiliateImplicitly>;
export type ImplicitOutcome = ResponseOf<typeof affiliateImplicitly>['outcome'];

export const withinAffiliationLimit: Check<{ readonly affiliation?: ImplicitOutcome | undefined }> = ({
  affiliation,
}) => (affiliation === 'too-many' ? refusal(486, 102) : undefined);

/** 9.2.2.2.13 and .14. Harmless for a request that added nothing. */
export function settleAffiliation(step: UserStep, request: string, granted: boolean): void {
  step.send({ kind: 'user-affiliation', id: step.id }, { type: 'implicit-settled', request, granted });
}
