import type { Place } from './site-error';

export interface Mention extends Place {
  /** Set when site.yaml gave a bare name, which can only mean a user or group of this site. */
  readonly bareName?: string;
}

/** Where a document names a user or group, its own ID included. */
export type Origin = (uri: string) => Mention;

export interface Sourced<T> {
  readonly document: T;
  readonly origin: Origin;
}
