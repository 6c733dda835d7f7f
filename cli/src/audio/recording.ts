import { access, constants, stat, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { VoicePacket } from '@wilco/client';
import {
  AMR_WB_CLOCK_RATE,
  AMR_WB_FRAME_SAMPLES,
  AMR_WB_FRAME_TYPE,
  writeAmrWbFile,
  type AmrWbFrame,
} from '@wilco/mcptt';
import { UsageError } from '../usage-error';
import { writeWav } from './wav';

interface Burst {
  readonly ssrc: number;
  readonly firstTimestamp: number;
  readonly frames: AmrWbFrame[];
}

/** Between talk bursts, however long the real silence was. */
const PAUSE = new Float32Array(0.3 * AMR_WB_CLOCK_RATE);
/** A packet further than this from where it is due begins a new burst. */
const LONGEST_GAP_FRAMES = 25;
/** An hour, which is 115 MB of WAV. */
const MOST_FRAMES = 180_000;
const LOST: AmrWbFrame = { frameType: AMR_WB_FRAME_TYPE.noData, good: true, data: Buffer.alloc(0) };

/** Finds out before a call, and not after it, that its recording has nowhere to go. */
export async function checkWritable(path: string): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  if (existing?.isDirectory()) throw new UsageError(`cannot write ${path}: it is a folder`);
  await access(existing ? path : dirname(resolve(path)), constants.W_OK).catch(
    (error: NodeJS.ErrnoException) => {
      throw new UsageError(`cannot write ${path} (${error.code})`);
    },
  );
}

/** What a client has heard, one talk burst after another. */
export class Recording {
  private readonly bursts: Burst[] = [];
  frameCount = 0;

  get isFull(): boolean {
    return this.frameCount >= MOST_FRAMES;
  }

  /** Takes the packets of one call. Each call needs its own, so that two at once do not interleave. */
  track(): (packet: VoicePacket) => void {
    let burst: Burst | undefined;
    return ({ ssrc, timestamp, marker, frames }) => {
      if (this.isFull) return;
      const positionIn = ({ firstTimestamp }: Burst): number =>
        Math.round(((timestamp - firstTimestamp) | 0) / AMR_WB_FRAME_SAMPLES);
      if (
        marker ||
        burst?.ssrc !== ssrc ||
        Math.abs(positionIn(burst) - burst.frames.length) > LONGEST_GAP_FRAMES
      ) {
        burst = { ssrc, firstTimestamp: timestamp, frames: [] };
        this.bursts.push(burst);
      }
      const position = positionIn(burst);
      if (position < 0) return;
      const before = burst.frames.length;
      // The decoder conceals a lost frame, unless it turns up late and takes its place.
      while (burst.frames.length < position) burst.frames.push(LOST);
      burst.frames.splice(position, frames.length, ...frames);
      this.frameCount += burst.frames.length - before;
    };
  }

  async toWav(): Promise<Buffer> {
    const { default: decode } = await import('@audio/decode-amr');
    const stretches: Float32Array[] = [];
    // Each burst comes from another encoder, and so gets a fresh decoder.
    for (const { frames } of this.bursts) {
      stretches.push(...(await decode(writeAmrWbFile(frames))).channelData, PAUSE);
    }
    return writeWav(stretches, AMR_WB_CLOCK_RATE);
  }

  /** Returns the absolute path. */
  async save(path: string): Promise<string> {
    await writeFile(path, await this.toWav()).catch((error: NodeJS.ErrnoException) => {
      throw new UsageError(`cannot write ${path} (${error.code})`);
    });
    return resolve(path);
  }
}
