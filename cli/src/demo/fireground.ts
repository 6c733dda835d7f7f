import { isDeepStrictEqual } from 'node:util';
import { ClientError, type Call } from '@wilco/client';
import { REVOKE_CAUSE } from '@wilco/mcptt';
import { bundledSpeech, loadSpeech } from '../audio/speech-file';
import { denial, revocation } from '../terminal/wording';
import { CHATTER, LINES, type Name, type Speaker } from './crew';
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
    const listeners = await this.listenersOf(name);

    this.timeline.note(name, `"${text}"`);
    const startedAt = performance.now();
    const hear = async ([listener, call]: [Name, Call]): Promise<number> => {
      // The last packets of a talker who was cut off may still be on their way.
      const first = await call.voiceInbox.next('start of a talk burst', ({ marker }) => marker);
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

  /** The holder of the floor talks until `interrupt` has it revoked. */
  async chatter(name: Name, interrupt: () => Promise<void>): Promise<void> {
    const speech = await loadSpeech(bundledSpeech(CHATTER.file));
    const talker = this.legOf(name);
    const listeners = await this.listenersOf(name);
    this.timeline.note(name, `"${CHATTER.text}"`);
    const [sent, { cause }] = await Promise.all([
      talker.talk(speech),
      talker.nextFloor('revoke'),
      interrupt(),
    ]);
    confirm(cause === REVOKE_CAUSE.preEmpted && sent < speech.length, `${name} was not pre-empted`);
    this.timeline.note(name, `was cut off: ${revocation(cause)}`);
    for (const [, call] of listeners) call.voiceInbox.clear();
  }

  private async listenersOf(name: Name): Promise<[Name, Call][]> {
    const listeners = [...this.legs].filter(([listener]) => listener !== name);
    for (const [, { floorInbox }] of listeners) {
      await floorInbox.next(
        `Floor Taken for ${name}`,
        (message) => message.type === 'taken' && message.grantedParty?.startsWith(`sip:${name}@`) === true,
      );
    }
    return listeners;
  }
}
