import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { eventually } from './testing/eventually';
import { bindSocket } from './testing/handset';
import { CALL, controller, Rig, type RigOptions } from './testing/rig';

const MINUTE = 60_000;
const block = (speech: number): object => ({ speech, floor: speech + 2 });
const lost = { type: 'media-lost', call: CALL };

async function start(options: Partial<RigOptions> = {}): Promise<Rig> {
  const rig = await Rig.start({ mediaPorts: '31200-31211', ...options });
  onTestFinished(() => rig.stop());
  return rig;
}

async function isFree(port: number): Promise<boolean> {
  const socket = await bindSocket('127.0.0.1', port).catch(() => undefined);
  socket?.close();
  return socket !== undefined;
}

afterEach(() => void vi.useRealTimers());

describe('ports', () => {
  it('come in blocks of four from the first even port, at the advertised address', async () => {
    const rig = await start({ mediaPorts: '31201-31211', advertise: '127.0.0.9' });
    await rig.open();
    await rig.tell({ type: 'reserve-ports', controller, legs: ['a', 'b', 'c'] });
    expect(await rig.reports.next()).toEqual({
      type: 'ports-reserved',
      call: CALL,
      address: '127.0.0.9',
      legs: [{ leg: 'a', ports: block(31202) }, { leg: 'b', ports: block(31206) }, { leg: 'c' }],
    });
    expect(await rig.metric('wilco_media_port_refusals_total')).toBe(1);
  });

  it('stay the same for a leg that asks again', async () => {
    const rig = await start();
    await rig.open();
    await rig.reserve('a');
    await rig.open();
    expect(await rig.reserve('a', 'b')).toEqual([block(31200), block(31204)]);
  });

  it('are used again only after all the others', async () => {
    const rig = await start();
    await rig.open();
    await rig.reserve('a');
    await rig.tell({ type: 'drop', leg: 'a' });
    expect(await rig.reserve('b', 'c', 'd')).toEqual([block(31204), block(31208), block(31200)]);
  });

  it.each([31200, 31201, 31202])('are passed over while another process holds %i', async (port) => {
    const rig = await start();
    const squatter = await bindSocket('127.0.0.1', port);
    await rig.open();
    expect(await rig.reserve('a', 'b', 'c')).toEqual([block(31204), block(31208), undefined]);
    squatter.close();
    expect(await rig.reserve('c')).toEqual([block(31200)]);
  });

  it('are shared by two replicas on one host', async () => {
    const rigs = [await start(), await start()];
    for (const rig of rigs) await rig.open();
    const reserved = await Promise.all(rigs.map((rig) => rig.reserve('a', 'b')));
    expect(
      reserved
        .flat()
        .map((ports) => ports?.speech)
        .sort(),
    ).toEqual([31200, 31204, 31208, undefined]);
  });

  it('are freed when the call closes, even while they are being reserved', async () => {
    const rig = await start();
    await rig.open();
    await rig.tell({ type: 'reserve-ports', controller, legs: ['a', 'b'] }, { type: 'close' });
    await eventually(() => rig.metric('wilco_media_sessions')).toBe(0);
    expect(await rig.metric('wilco_media_legs')).toBe(0);
    expect(await Promise.all([31200, 31201, 31202, 31204, 31205, 31206].map(isFree))).not.toContain(false);
  });

  it('are freed when the service stops', async () => {
    const rig = await start();
    await rig.open();
    await rig.reserve('a');
    expect(await isFree(31200)).toBe(false);
    await rig.stop();
    expect([await isFree(31200), await isFree(31202)]).toEqual([true, true]);
  });
});

describe('a media session', () => {
  it('serves letters in order, and answers for a leg that got no ports', async () => {
    const rig = await start();
    await rig.open();
    const ann = await rig.handset('ann');
    const entering = { implicitRequest: true, awaitsAnswer: true };
    await rig.tell(
      { type: 'reserve-ports', controller, legs: ['b', 'c', 'd'] },
      { type: 'connect', participants: ['d', 'b', 'c'].map((leg) => ann.participant({ leg, ...entering })) },
    );
    expect(await Promise.all([1, 2, 3, 4].map(() => rig.reports.next()))).toMatchObject([
      { type: 'ports-reserved' },
      { type: 'media-connected', leg: 'd', floorGranted: false },
      { type: 'media-connected', leg: 'b', floorGranted: true },
      { type: 'media-connected', leg: 'c', floorGranted: false },
    ]);
  });

  it('is reported lost before it opens and after it closes, and not in between', async () => {
    const rig = await start();
    await rig.tell({ type: 'reserve-ports', controller, legs: ['a'] });
    expect(await rig.reports.next()).toEqual(lost);
    await rig.open();
    await rig.tell({ type: 'probe', controller });
    expect(await rig.reserve('a')).toEqual([block(31200)]);
    await rig.tell({ type: 'close' }, { type: 'probe', controller });
    expect(await rig.reports.next()).toEqual(lost);
  });

  it('is closed when its controller has been silent for five minutes', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const rig = await start();
    await rig.open();
    await rig.reserve('a');
    vi.setSystemTime(Date.now() + 5 * MINUTE);
    expect(await rig.reports.next()).toEqual(lost);
    expect(await isFree(31200)).toBe(true);
    expect(await rig.metric('wilco_media_sessions_abandoned_total')).toBe(1);
  });
});
