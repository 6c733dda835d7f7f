import {
  buildRtp,
  floorTimersSchema,
  toMcpttId,
  type FloorMessageBody,
  type FloorTimers,
  type McpttId,
} from '@wilco/mcptt';
import { FloorServer, type ClientMessage } from '../domain/floor-server';
import type { CallLevel, FloorOutput, FloorPolicy, FloorRights, FloorTerms } from '../domain/floor-types';
import type { Voice } from '../domain/relay';

export const OWN_SSRC = 1111;
export const ASSIGNED_SSRC = 2222;

export const userOf = (leg: string): McpttId => toMcpttId(`sip:${leg}@example.org`);

/** A packet that is told from others by its sequence number. */
export function voiceOf(sequence: number, payloadBytes = 33): Voice {
  const header = { marker: false, payloadType: 97, sequence, timestamp: sequence * 320, ssrc: OWN_SSRC };
  const packet = buildRtp(header, Buffer.alloc(payloadBytes));
  const payload = { payloadStart: packet.length - payloadBytes, payloadEnd: packet.length };
  return {
    packet,
    header: { ...header, ...payload },
    format: { payloadType: 97, octetAlign: true },
    isProtected: false,
  };
}

export const member = (leg: string, changes: Partial<FloorTerms> = {}): FloorTerms => ({
  leg,
  user: userOf(leg),
  hasFloorControl: true,
  receiveOnly: false,
  maxPriority: 0,
  assignedSsrc: ASSIGNED_SSRC,
  usesOurSsrc: false,
  implicitRequest: false,
  awaitsAnswer: false,
  ...changes,
});

/** `ann: revoke 2` is a message to ann, and `(released ann silent)` an event. */
function inWords(output: FloorOutput): string {
  if (output.type === 'send') {
    const { leg, message } = output;
    if (message.type === 'queue-position-info') return `${leg}: position ${message.position}`;
    return `${leg}: ${message.type}${'cause' in message ? ` ${message.cause}` : ''}`;
  }
  if (output.type === 'play') return `${output.leg}: voice ${output.voice.header.sequence}`;
  const words: string[] = [output.type];
  if ('leg' in output) words.push(output.leg);
  if ('reason' in output) words.push(output.reason);
  if ('talkerSsrc' in output && output.talkerSsrc !== undefined) words.push('talking');
  if ('requestPending' in output && output.requestPending) words.push('pending');
  if ('packets' in output) words.push(`${output.packets}`);
  return `(${words.join(' ')})`;
}

/** A floor control server on a clock that moves only when told. Each step gives its outputs in words. */
export class FloorBench {
  readonly server: FloorServer;
  readonly history: FloorOutput[] = [];
  now = 0;
  private packets = 0;

  constructor(timers: Partial<FloorTimers> = {}, t4: number | 'no T4' = 30_000, policy: FloorPolicy = {}) {
    const hangTimerMs = t4 === 'no T4' ? undefined : t4;
    this.server = new FloorServer({ timers: floorTimersSchema.parse(timers), hangTimerMs, policy });
  }

  /** Ann and Bob are in, and Ann holds the floor. */
  static taken(...settings: ConstructorParameters<typeof FloorBench>): FloorBench {
    const bench = new FloorBench(...settings);
    bench.join('ann', 'bob');
    bench.send('ann', 'request');
    return bench;
  }

  join(...entrants: (string | FloorTerms)[]): string[] {
    this.server.join(
      entrants.map((entrant) => (typeof entrant === 'string' ? member(entrant) : entrant)),
      this.now,
    );
    return this.outputs();
  }

  /** The caller enters on an unconfirmed answer. */
  joinAhead(caller: FloorTerms): string[] {
    this.server.join([caller], this.now, { buffers: true });
    return this.outputs();
  }

  update(leg: string, rights: Partial<FloorRights>): string[] {
    this.server.update(leg, { receiveOnly: false, maxPriority: 0, ...rights }, this.now);
    return this.outputs();
  }

  prioritise(level: CallLevel, ...legs: string[]): string[] {
    this.server.prioritise(level, legs.map(userOf), this.now);
    return this.outputs();
  }

  confirm(leg: string): string[] {
    this.server.confirm(leg, this.now);
    return this.outputs();
  }

  leave(leg: string): string[] {
    this.server.leave(leg, this.now);
    return this.outputs();
  }

  send(leg: string, type: ClientMessage['type'], fields: object = {}, moved = false): string[] {
    this.server.receive(leg, { type, ssrc: OWN_SSRC, ...fields }, this.now, { moved });
    return this.outputs();
  }

  talk(leg: string, voice = voiceOf(++this.packets)): string[] {
    const forwarded = this.server.voice(leg, this.now, voice) !== undefined;
    return [...(forwarded ? ['forwarded'] : []), ...this.outputs()];
  }

  wait(ms: number): string[] {
    const end = this.now + ms;
    while (this.server.deadline <= end) this.server.advance((this.now = this.server.deadline));
    this.now = end;
    return this.outputs();
  }

  sentTo(leg: string): FloorMessageBody[] {
    return this.history.flatMap((output) =>
      output.type === 'send' && output.leg === leg ? output.message : [],
    );
  }

  private outputs(): string[] {
    const outputs = this.server.takeOutputs();
    this.history.push(...outputs);
    return outputs.map(inWords);
  }
}
