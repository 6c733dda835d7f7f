export * from './amr-wb-file';
export {
  AMR_WB_CLOCK_RATE,
  AMR_WB_FRAME_MS,
  AMR_WB_FRAME_SAMPLES,
  AMR_WB_FRAME_TYPE,
  amrWbFrameBits,
  amrWbFrameBytes,
  type AmrWbFrame,
} from './amr-wb-frame';
export * from './amr-wb-payload';
export * from './header';
