import { buildRtp, inspectRtp, packAmrWb, type SpeechFormat } from '@wilco/mcptt';
import { describe, expect, it } from 'vitest';
import { frameOf } from '../testing/handset';
import { Relay, type Listener, type Voice } from './relay';

const aligned = { payloadType: 97, octetAlign: true };
const efficient = { payloadType: 97, octetAlign: false };
const header = { marker: true, sequence: 7, timestamp: 640 };
const ANNOUNCED = 42;

class Ear implements Listener {
  readonly heard: Buffer[] = [];

  send(packet: Buffer): boolean {
    return this.heard.push(packet) > 0;
  }
}

const packetOf = (format: SpeechFormat, ssrc: number, payload = packAmrWb([frameOf(9)], format)): Buffer =>
  buildRtp({ ...header, payloadType: format.payloadType, ssrc }, payload);

function voiceOf(format: SpeechFormat, payload?: Buffer): Voice {
  const packet = packetOf(format, 1, payload);
  return { packet, header: inspectRtp(packet)!, format, isProtected: false };
}

function relayTo(...formats: SpeechFormat[]) {
  const counts = { relayed: 0, unrepackable: 0 };
  const relay = new Relay(counts);
  const ears = formats.map((format) => {
    const ear = new Ear();
    relay.add(ear, format);
    return ear;
  });
  return { relay, ears, counts };
}

describe('the relay', () => {
  it.each([aligned, efficient])('turns octet-align=$octetAlign into the format of each listener', (from) => {
    const formats = [
      aligned,
      efficient,
      { ...aligned, payloadType: 100 },
      { ...efficient, payloadType: 101 },
    ];
    const { relay, ears } = relayTo(...formats);
    relay.forward(new Ear(), voiceOf(from), ANNOUNCED);
    expect(ears.map(({ heard }) => heard)).toEqual(formats.map((format) => [packetOf(format, ANNOUNCED)]));
  });

  it('makes one packet for all listeners of a format, and none for the format of the talker', () => {
    const { relay, ears } = relayTo(efficient, efficient, aligned);
    const voice = voiceOf(aligned);
    relay.forward(new Ear(), voice, ANNOUNCED);
    expect(ears[0]!.heard[0]).toBe(ears[1]!.heard[0]);
    expect(ears[2]!.heard[0]).toBe(voice.packet);
  });

  it('leaves out the talker and those removed, and follows a change of format', () => {
    const { relay, ears } = relayTo(aligned, aligned, aligned);
    relay.remove(ears[1]!);
    relay.add(ears[2]!, efficient);
    relay.forward(ears[0]!, voiceOf(aligned), ANNOUNCED);
    expect(ears.map(({ heard }) => heard)).toEqual([[], [], [packetOf(efficient, ANNOUNCED)]]);
  });

  it('changes no byte of protected voice, whatever SSRC was announced and payload type is wanted', () => {
    const { relay, ears } = relayTo(aligned, { ...aligned, payloadType: 100 }, efficient);
    const sealed = Buffer.from('cipher text and tag');
    relay.forward(new Ear(), { ...voiceOf(aligned, sealed), isProtected: true }, ANNOUNCED);
    const sent = packetOf(aligned, 1, sealed);
    expect(ears.map(({ heard }) => heard)).toEqual([[sent], [sent], []]);
  });

  it('converts voice that should have been protected and is plain', () => {
    const formats = [{ ...aligned, payloadType: 100 }, efficient];
    const { relay, ears } = relayTo(...formats);
    relay.forward(new Ear(), { ...voiceOf(aligned), isProtected: true }, 1);
    expect(ears.map(({ heard }) => heard)).toEqual(formats.map((format) => [packetOf(format, 1)]));
  });

  it('passes a payload that it cannot read only to those who need no repacking', () => {
    const { relay, ears, counts } = relayTo(efficient, aligned, { ...efficient, payloadType: 100 });
    relay.forward(new Ear(), voiceOf(aligned, Buffer.from('opaque')), ANNOUNCED);
    expect(ears.map(({ heard }) => heard.length)).toEqual([0, 1, 0]);
    expect(counts).toEqual({ relayed: 1, unrepackable: 1 });
  });
});
