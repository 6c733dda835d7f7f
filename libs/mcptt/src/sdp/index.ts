export * from './media-description';
export * from './read-sdp';
export * from './write-sdp';
