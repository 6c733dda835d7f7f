export * from './group-document';
export * from './profile-rights';
export * from './service-configuration';
export * from './user-profile';
