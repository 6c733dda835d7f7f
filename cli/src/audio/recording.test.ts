import type { VoicePacket } from '@wilco/client';
import { describe, expect, it } from 'vitest';
import { Recording } from './recording';
import { bundledSpeech, loadSpeech } from './speech-file';

const speech = (await loadSpeech(bundledSpeech('engine'))).slice(0, 20);

/** Begins just before the RTP clock wraps. */
const packetsOf = (ssrc: number): VoicePacket[] =>
  speech.map((frame, index) => ({
    ssrc,
    marker: index === 0,
    payloadType: 97,
    sequence: index,
    timestamp: (2 ** 32 - 960 + index * 320) >>> 0,
    frames: [frame],
    receivedAt: 0,
  }));

function wavOf(packets: VoicePacket[]): Promise<Buffer> {
  const recording = new Recording();
  packets.forEach(recording.track());
  return recording.toWav();
}

describe('a recording', () => {
  const packets = packetsOf(1);

  it('is 16 kHz mono PCM: 20 ms for each frame, and a pause after each burst', async () => {
    const wav = await wavOf([...packets, ...packetsOf(2)]);
    expect([wav.toString('latin1', 0, 4), wav.readUInt16LE(22), wav.readUInt32LE(24)]).toEqual([
      'RIFF',
      1,
      16000,
    ]);
    expect(wav.readUInt32LE(40)).toBe(2 * (20 * 320 + 4800) * 2);
    expect(wav.length).toBe(44 + wav.readUInt32LE(40));
  });

  it('is the same when packets are repeated or out of order', async () => {
    const shuffled = [0, 2, 1, 3, 3, 6, 5, 4].map((index) => packets[index]!);
    expect((await wavOf([...shuffled, ...packets.slice(7)])).equals(await wavOf(packets))).toBe(true);
  });

  it('keeps its length when packets are lost', async () => {
    expect((await wavOf(packets.toSpliced(5, 3))).length).toBe((await wavOf(packets)).length);
  });

  it('keeps two calls that overlap apart', async () => {
    const recording = new Recording();
    const [one, other] = [recording.track(), recording.track()];
    packetsOf(2).forEach((packet, index) => [one(packets[index]!), other(packet)]);
    expect((await recording.toWav()).equals(await wavOf([...packets, ...packetsOf(2)]))).toBe(true);
  });
});
