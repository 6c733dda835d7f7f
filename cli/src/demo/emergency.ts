import { setTimeout as sleep } from 'node:timers/promises';
import type { Call, CallPriority } from '@wilco/client';
import { place } from '../terminal/wording';
import { MILL_STREET, NAMES } from './crew';
import { confirm, type Fireground } from './fireground';
import type { Stage } from './incident';

const CHATTER_MS = 900;
const OTHERS = NAMES.filter((name) => name !== 'carol');

async function toldOf(priority: CallPriority, call: Call): Promise<void> {
  while (call.priority !== priority) await call.nextInfo();
}

/** Carol's emergency takes the floor from dave. */
export async function declareEmergency({ clients, timeline }: Stage, ground: Fireground): Promise<void> {
  const carol = ground.legOf('carol');
  const press = async (): Promise<void> => {
    await sleep(CHATTER_MS);
    timeline.note('carol', 'presses the emergency button');
    const pressedAt = performance.now();
    const since = (): number => performance.now() - pressedAt;
    const told = Promise.all(OTHERS.map((name) => toldOf('emergency', ground.legOf(name)))).then(since);
    const granted = carol
      .upgrade('emergency', { alert: true, position: MILL_STREET })
      .then(() => carol.floorGranted())
      .then(since);
    const [toldAfter, grantedAfter] = await Promise.all([told, granted]);
    timeline.note('carol', 'has the floor, counted from her press', grantedAfter);
    const alerts = OTHERS.map((name) =>
      clients[name].openAlerts.find(({ user }) => user === clients.carol.mcpttId),
    );
    const { organisation, position } = alerts[0] ?? {};
    confirm(
      alerts.every(Boolean) && organisation !== undefined && position !== undefined,
      "carol's alert did not reach everyone whole",
    );
    timeline.note(
      '',
      `${alerts.length} radios show her alert: ${organisation}, ${place(position)}`,
      toldAfter,
    );
  };
  await ground.press('dave', 'granted');
  await ground.chatter('dave', press);
}

export async function cancelEmergency({ clients, timeline }: Stage, ground: Fireground): Promise<void> {
  const cancel = async (): Promise<void> => {
    await ground.legOf('carol').downgrade('emergency', { alert: true });
    await Promise.all(OTHERS.map((name) => toldOf('normal', ground.legOf(name))));
    for (const name of OTHERS)
      confirm(clients[name].openAlerts.length === 0, `${name} still shows the alert`);
  };
  await timeline.timed('carol', cancel, () => 'cancels the emergency and the alert, on every radio');
}
