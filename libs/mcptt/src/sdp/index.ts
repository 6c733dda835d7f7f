export * from './media-description';
