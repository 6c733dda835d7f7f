export * from './access-token';
export * from './address-ranges';
export * from './load-site';
export { uriOfName } from './names';
export { settingOfLimit } from './sip-limits';
export type * from './site';
export * from './site-error';
export * from './verification-keys';
export type { KeyKeeper } from './issuer-keys';
