import type { Step } from '@wilco/platform';

/** A record that holds users on the strength of documents, and so looks at those again from time to time. */
export interface UnderReview {
  readonly reviewAt: number;
  /** Of the document at the last review. */
  readonly digest?: string | undefined;
  /** That review found a change, or was asked for. Replicas of the document may have been behind. */
  readonly unsettled?: boolean | undefined;
}

export interface Occasion {
  /** When the documents were asked for. */
  readonly askedAt: number;
  /** A change was announced. */
  readonly announced: boolean;
}

/** Its effect asks for a review. */
export type ReviewedStep<Part> = Step<UnderReview, Part, 'review'>;

/** An announcement is sent at most once. This bounds the harm of missing one. */
const REVIEW_MS = 60_000;
/** How far one replica of a document service may be behind another. */
export const SETTLING_MS = 2000;
export const RETRY_MS = 10_000;

function schedule<Part>(step: ReviewedStep<Part>, reviewAt: number): void {
  step.state = { ...step.state, reviewAt };
  step.setTimer('review', reviewAt);
}

/** Sees to it that a review comes within this time, or ends a record that holds nobody. */
export function keepUnderReview<Part>(step: ReviewedStep<Part>, withinMs = REVIEW_MS): void {
  if (step.parts.size === 0) return step.end();
  const due = step.state?.reviewAt ?? 0;
  if (due > step.now + withinMs || due < step.now - REVIEW_MS) schedule(step, step.now + withinMs);
}

export function reviewIsDue<Part>(step: ReviewedStep<Part>): void {
  schedule(step, step.now + REVIEW_MS);
  step.perform('review');
}

/** A user who has just been let in may have been so by a newer document than the one in hand. */
export const isTooRecent = ({ since = 0 }: { since?: number | undefined }, { askedAt }: Occasion): boolean =>
  since + SETTLING_MS > askedAt;
