import { isDeepStrictEqual } from 'node:util';
import { ClientError, type Call } from '@wilco/client';
import { bundledSpeech, loadSpeech } from '../audio/speech-file';
import { denial } from '../terminal/wording';
import { LINES, type Name, type Speaker } from './crew';
import type { Timeline } from './timeline';

/** The demo shows only what it has seen happen. */
export function confirm(holds: boolean, otherwise: string): asserts holds {
  if (!holds) throw new ClientError(otherwise);
}

/** The demo's group call, seen from all its participants. */
export class Fireground {
  readonly legs = new Map<Name, Call>();

  constructor(private readonly timeline: Timeline) {}

  legOf(name: Name): Call {
    const call = this.legs.get(name);
    confirm(call !== undefined, `${name} is not in the call`);
    return call;
  }

  async press(name: Name, expected: 'granted' | 'deny'): Promise<void> {
    const answer = await this.timeline.timed(
      name,
      () => this.legOf(name).requestFloor(),
      (reply) => `presses the key: ${reply.type === 'deny' ? `denied, ${denial(reply.cause)}` : reply.type}`,
    );
    confirm(answer.type === expected, `${name}'s Floor Request got ${answer.type}, not ${expected}`);
  }

  /** One turn of the holder of the floor. Every listener must be told who talks, and get every frame. */
  async speak(name: Speaker, meanwhile?: () => Promise<void>): Promise<void> {
    const { file, text } = LINES[name];
    const speech = await loadSpeech(bundledSpeech(file));
    const talker = this.legOf(name);
    const listeners = [...this.legs].filter(([, call]) => call !== talker);
    for (const [listener, call] of listeners) {
      const { grantedParty } = await call.nextFloor('taken');
      confirm(
        grantedParty?.startsWith(`sip:${name}@`) === true,
        `${listener} was not told that ${name} talks`,
      );
    }

    this.timeline.note(name, `"${text}"`);
    const startedAt = performance.now();
    const hear = async ([listener, call]: [Name, Call]): Promise<number> => {
      const first = await call.nextVoice();
      const heard = [...first.frames, ...(await call.nextFrames(speech.length - first.frames.length))];
      confirm(isDeepStrictEqual(heard, speech), `${listener} did not hear what ${name} said`);
      return first.receivedAt - startedAt;
    };
    const [delays] = await Promise.all([
      Promise.all(listeners.map(hear)),
      talker.talk(speech),
      meanwhile?.(),
    ]);
    const summary = `${listeners.length} listeners got all ${speech.length} frames, the first after`;
    this.timeline.note('', summary, Math.max(...delays));

    const release = async (): Promise<void> => {
      await Promise.all([talker.releaseFloor(), ...listeners.map(([, call]) => call.nextFloor('idle'))]);
    };
    await this.timeline.timed(name, release, () => 'lets go: everyone is told that the floor is free');
  }
}
