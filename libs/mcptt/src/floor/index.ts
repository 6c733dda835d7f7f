export * from './location';
export * from './message';
export * from './packet';
