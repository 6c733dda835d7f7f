export * from './access-token';
export * from './address-ranges';
export type * from './site';
export * from './site-error';
export * from './verification-keys';
