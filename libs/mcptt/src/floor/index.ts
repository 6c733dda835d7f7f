export * from './message';
export * from './packet';
