import { floorTimersSchema, toMcpttId, type FloorMessageBody, type FloorTimers } from '@wilco/mcptt';
import { FloorServer, type ClientMessage } from '../domain/floor-server';
import type { FloorOutput, FloorTerms } from '../domain/floor-types';

export const OWN_SSRC = 1111;
export const ASSIGNED_SSRC = 2222;

export const member = (leg: string, changes: Partial<FloorTerms> = {}): FloorTerms => ({
  leg,
  user: toMcpttId(`sip:${leg}@example.org`),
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
    return `${leg}: ${message.type}${'cause' in message ? ` ${message.cause}` : ''}`;
  }
  const words: string[] = [output.type];
  if ('leg' in output) words.push(output.leg);
  if ('reason' in output) words.push(output.reason);
  if ('talkerSsrc' in output && output.talkerSsrc !== undefined) words.push('talking');
  return `(${words.join(' ')})`;
}

/** A floor control server on a clock that moves only when told. Each step gives its outputs in words. */
export class FloorBench {
  readonly server: FloorServer;
  readonly history: FloorOutput[] = [];
  private now = 0;

  constructor(timers: Partial<FloorTimers> = {}, hangTimerMs = 30_000) {
    this.server = new FloorServer({ timers: floorTimersSchema.parse(timers), hangTimerMs });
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

  talk(leg: string): string[] {
    const forwarded = this.server.voice(leg, this.now) !== undefined;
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
