const HEADER_BYTES = 44;
const SAMPLE_BYTES = 2;
const PCM = 1;
const CHANNELS = 1;

/** A RIFF WAVE file of 16-bit mono PCM, from stretches of samples between -1 and 1. */
export function writeWav(stretches: readonly Float32Array[], sampleRate: number): Buffer {
  const dataBytes = stretches.reduce((sum, { length }) => sum + length * SAMPLE_BYTES, 0);
  const file = Buffer.alloc(HEADER_BYTES + dataBytes);
  file.write('RIFF', 0);
  file.writeUInt32LE(file.length - 8, 4);
  file.write('WAVEfmt ', 8);
  file.writeUInt32LE(16, 16);
  file.writeUInt16LE(PCM, 20);
  file.writeUInt16LE(CHANNELS, 22);
  file.writeUInt32LE(sampleRate, 24);
  file.writeUInt32LE(sampleRate * SAMPLE_BYTES, 28);
  file.writeUInt16LE(SAMPLE_BYTES, 32);
  file.writeUInt16LE(SAMPLE_BYTES * 8, 34);
  file.write('data', 36);
  file.writeUInt32LE(dataBytes, 40);
  let offset = HEADER_BYTES;
  for (const samples of stretches) {
    for (const sample of samples) {
      offset = file.writeInt16LE(Math.max(-32768, Math.min(32767, Math.round(sample * 32768))), offset);
    }
  }
  return file;
}
