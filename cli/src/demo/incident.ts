import { setTimeout as sleep } from 'node:timers/promises';
import { RefusedError, type McpttClient } from '@wilco/client';
import type { Recording } from '../audio/recording';
import type { Names } from '../terminal/wording';
import { CREW, NAMES, type Name, type Role } from './crew';
import { cancelEmergency, declareEmergency } from './emergency';
import { confirm, Fireground } from './fireground';
import type { Timeline } from './timeline';

export interface Stage {
  readonly clients: Readonly<Record<Name, McpttClient>>;
  readonly names: Names;
  readonly timeline: Timeline;
  /** Of the listener, who never talks. */
  readonly recording: Recording;
}

export const LISTENER: Name = 'erin';
const INTERRUPTION_MS = 800;

async function logOn({ clients, names, timeline }: Stage): Promise<void> {
  for (const name of NAMES) {
    const { radio, tokenIn = 'publish' }: Role = CREW[name];
    const how = `${(radio?.transport ?? 'udp').toUpperCase()}, by ${tokenIn.toUpperCase()}`;
    const describe = (): string => `logs on as ${names.full(clients[name].mcpttId)}: ${how}`;
    await timeline.timed(name, () => clients[name].logOn({ by: tokenIn }), describe);
  }
}

async function affiliate({ clients, timeline }: Stage, name: Name, groups: string[]): Promise<void> {
  const join = async (): Promise<void> => {
    const outcome = await clients[name].affiliate(groups);
    for (const group of groups)
      confirm(outcome[group] === 'affiliated', `${name} could not affiliate to ${group}`);
  };
  await timeline.timed(name, join, () => `affiliates to ${groups.join(' and ')}`);
}

async function raiseTheAlarm({ clients, timeline, recording }: Stage, ground: Fireground): Promise<void> {
  const startedAt = performance.now();
  const call = clients.alice.call('fire', { implicitRequest: true });
  ground.legs.set('alice', call);
  timeline.note('alice', 'presses the key on fire, which starts a call');
  const granted = async (): Promise<void> => {
    await call.floorGranted();
    timeline.note('alice', 'is connected and has the floor', performance.now() - startedAt);
  };
  const invited = async (name: Name): Promise<void> => {
    const leg = await clients[name].nextCall();
    if (name === LISTENER) leg.on('voice', recording.track());
    ground.legs.set(name, await leg.answered);
    timeline.note(name, 'is invited, and the radio answers by itself', performance.now() - startedAt);
  };
  await Promise.all([granted(), invited('bob'), invited('carol'), invited('erin')]);
}

async function joinLate(stage: Stage, ground: Fireground): Promise<void> {
  const { clients, timeline } = stage;
  const tryUnaffiliated = async (): Promise<RefusedError> => {
    const outcome = await clients.dave.call('fire').answered.catch((error: unknown) => error);
    confirm(outcome instanceof RefusedError && outcome.warningCode === 120, 'dave was not refused with 120');
    return outcome;
  };
  await timeline.timed(
    'dave',
    tryUnaffiliated,
    ({ status, warnings }) => `calls: ${status}, ${warnings.join()}`,
  );
  await affiliate(stage, 'dave', ['fire', 'medics']);
  const call = await timeline.timed(
    'dave',
    async () => (await clients.dave.nextCall()).answered,
    () => 'is invited into the running call',
  );
  await call.nextFloor('idle');
  ground.legs.set('dave', call);
}

async function standDown({ clients, timeline }: Stage, ground: Fireground): Promise<void> {
  for (const name of NAMES.filter((candidate) => candidate !== LISTENER)) {
    await timeline.timed(
      name,
      () => ground.legOf(name).hangUp(),
      () => 'hangs up',
    );
  }
  const { reason } = await ground.legOf(LISTENER).ended;
  confirm(reason === 'released', `${LISTENER}'s call ended as ${reason}`);
  timeline.note(LISTENER, 'is left alone, so the server ends the call');
  await timeline.timed(
    'all',
    () => Promise.all(NAMES.map((name) => clients[name].logOff())),
    () => 'log off',
  );
}

/** Throws at the first thing that does not go as the standard says. */
export async function playIncident(stage: Stage): Promise<void> {
  const { timeline } = stage;
  const ground = new Fireground(timeline);

  timeline.heading('The shift begins');
  await logOn(stage);
  await affiliate(stage, 'alice', ['fire']);
  await affiliate(stage, 'bob', ['fire']);
  await affiliate(stage, 'carol', ['fire', 'medics']);
  await affiliate(stage, 'erin', ['fire', 'medics']);

  timeline.heading('Dispatch raises the alarm');
  await raiseTheAlarm(stage, ground);
  await ground.speak('alice');

  timeline.heading('One talker at a time');
  await ground.press('bob', 'granted');
  await ground.speak('bob', () => sleep(INTERRUPTION_MS).then(() => ground.press('carol', 'deny')));

  timeline.heading('The ambulance joins the running call');
  await joinLate(stage, ground);

  timeline.heading('An emergency takes the floor');
  await declareEmergency(stage, ground);
  await ground.speak('carol');
  await ground.press('dave', 'granted');
  await ground.speak('dave');
  await cancelEmergency(stage, ground);

  timeline.heading('Stand down');
  await standDown(stage, ground);
}
