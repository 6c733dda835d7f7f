import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { RunningCommand } from '../support/running-command';
import { distanceFromSpeech, speechFile } from '../support/speech';

const folder = mkdtempSync(join(tmpdir(), 'wilco-test-'));
let server: RunningCommand;
let address: string;

beforeAll(async () => {
  server = new RunningCommand(['serve', '--sip-port', '0', '--http-port', '0'], folder);
  const { sipPort } = JSON.parse(await server.prints('"listening"')) as { sipPort: number };
  address = `127.0.0.1:${sipPort}`;
});

afterAll(async () => {
  await server.signal('SIGKILL');
  rmSync(folder, { recursive: true });
});

function client(user: string, ...flags: string[]): RunningCommand {
  const command = new RunningCommand(['client', user, '--server', address, ...flags], folder);
  onTestFinished(async () => void (await command.signal('SIGTERM')));
  return command;
}

async function ready(user: string, ...flags: string[]): Promise<RunningCommand> {
  const command = client(user, ...flags);
  await command.prints('Commands:');
  return command;
}

describe('wilco client', () => {
  it('calls, talks and is heard, and the listener saves what was said', async () => {
    const [alice, bob] = await Promise.all([
      ready('alice', '--audio', speechFile('dispatch')),
      ready('bob', '--transport', 'tcp', '--save', 'heard.wav', '--audio', speechFile('engine')),
    ]);
    alice.type('talk');
    await bob.prints('[fire] call from alice (Dispatch)');
    await bob.prints('[fire] alice (Dispatch) is talking');
    bob.type('talk');
    await bob.prints('the floor was denied: someone else is talking');
    await bob.prints('[fire] heard 2.4 s of speech');
    bob.type('talk');
    await alice.prints('[fire] bob (Engine 1) is talking');
    await alice.prints('[fire] heard 2.2 s of speech');

    alice.type('quit');
    expect(await alice.exitCode).toBe(0);
    expect(alice.output).toContain('Logged off');
    await bob.prints('[fire] the call has ended');
    // One of bob's commands failed.
    expect(await bob.endInput()).toBe(1);
    expect(await distanceFromSpeech(join(folder, 'heard.wav'), ['dispatch'])).toBe(0);
  });

  it('takes the floor in an emergency, shows the alert, and queues whoever asks meanwhile', async () => {
    const [bob, carol] = await Promise.all([
      ready('bob', '--when-busy', 'queue'),
      ready('carol', '--location', '-33.8688,151.2093', '--audio', speechFile('ambulance')),
    ]);
    carol.type('alias chief');
    await carol.prints('You are chief');
    bob.type('talk', 'talk');
    await carol.prints('[fire] bob (Engine 1) is talking');
    carol.type('emergency');
    await bob.prints('[fire] you are number 1 in the queue');
    await bob.prints('[fire] you are talking');
    expect(bob.output).toContain(
      '[fire] ALERT from carol (Rescue 2) as chief of County Fire, at -33.8688, 151.2093',
    );
    expect(bob.output).toContain('[fire] EMERGENCY, declared by carol (Rescue 2)');
    expect(bob.output).toContain('[fire] you lost the floor: a more urgent request came');
    carol.type('normal');
    await bob.prints('[fire] back to normal');
    await bob.prints('[fire] the alert of carol (Rescue 2) is cancelled');
    await bob.signal('SIGTERM');
    expect(await carol.endInput()).toBe(0);
  });

  it('chats, rejoins, lists the call, takes over an alias and clears an alert', async () => {
    const [bob, carol] = await Promise.all([ready('bob'), ready('carol')]);
    carol.type('alias chief', 'call staging', 'alert');
    await bob.prints('[staging] ALERT from carol (Rescue 2) as chief');
    bob.type('alias chief', 'takeover chief', 'call staging', 'clear carol');
    await bob.prints('Failed: another user is chief');
    await carol.prints('You are no longer chief');
    await carol.prints('[staging] the alert of carol (Rescue 2) is cancelled by bob (Engine 1)');
    const dave = await ready('dave');
    dave.type('call staging', 'hangup', 'rejoin', 'who');
    await dave.prints('[staging] you left the call');
    await dave.prints('[staging] joined the running call');
    const roster = await dave.prints('[staging] 3 in the call: ');
    expect(roster.split('call: ')[1].split(', ').sort()).toEqual([
      'bob (Engine 1) as chief',
      'carol (Rescue 2)',
      'dave (Ambulance 3)',
    ]);
    expect(await Promise.all([bob, carol, dave].map((one) => one.endInput()))).toEqual([1, 0, 0]);
  });

  it("changes another user's groups, with and without asking", async () => {
    const [alice, bob] = await Promise.all([ready('alice'), ready('bob')]);
    alice.type('deaffiliate staging bob', 'invite staging bob');
    await bob.prints('Group staging (Staging area): no longer affiliated');
    await bob.prints('alice (Dispatch) asks you to affiliate to staging');
    bob.type('agree', 'deaffiliate fire', 'deaffiliate fire alice', 'location north', 'location 91 0');
    await bob.prints('Group staging (Staging area): affiliated');
    await bob.prints('Failed: SUBSCRIBE was refused: 403');
    await bob.prints('Failed: write: location LATITUDE LONGITUDE');
    await bob.prints('Failed: a location is');
    alice.type('affiliate fire bob', 'affiliate medics bob');
    await bob.prints('Group fire (Fireground): affiliated');
    await alice.prints('Failed: the server refused to affiliate bob to medics');
    expect([await alice.endInput(), await bob.endInput()]).toEqual([1, 1]);
  });

  it('rings in manual answer mode until it is told to answer', async () => {
    const [carol, dave] = await Promise.all([ready('carol'), ready('dave', '--answer-mode', 'manual')]);
    carol.type('call medics', 'hangup');
    await dave.prints('[medics] call from carol (Rescue 2): answer or decline');
    expect(carol.output).not.toContain('connected');
    dave.type('answer');
    await carol.prints('[medics] connected in');
    await dave.prints('[medics] the call has ended');
    expect([await carol.endInput(), await dave.endInput()]).toEqual([0, 0]);
  });

  it("shows the user's groups, and the server's refusals", async () => {
    const alice = await ready('alice', '--group', 'medics');
    alice.type('call', 'shout');
    expect(await alice.endInput()).toBe(1);
    expect(alice.output).toContain('Group medics (Medics): not affiliated: the server refused, selected');
    expect(alice.output).toContain('Group fire (Fireground): affiliated');
    expect(alice.output).toMatch(/INVITE was refused: 403 Forbidden \(116 /);
    expect(alice.output).toContain('there is no command shout');
  });

  it('logs on and affiliates again over TCP when its server has restarted', async () => {
    const serve = async (port: number) => {
      const command = new RunningCommand(['serve', '--sip-port', String(port), '--http-port', '0'], folder);
      onTestFinished(async () => void (await command.signal('SIGKILL')));
      return { command, ...(JSON.parse(await command.prints('"listening"')) as { sipPort: number }) };
    };
    const { command: first, sipPort } = await serve(0);
    const flags = ['--server', `127.0.0.1:${sipPort}`, '--transport', 'tcp'];
    const bob = await ready('bob', ...flags);
    await first.signal('SIGKILL');
    await serve(sipPort);
    await bob.prints('Logged on again');
    const alice = await ready('alice', ...flags);
    alice.type('call');
    await bob.prints('[fire] call from alice');
    await alice.prints('[fire] connected');
    expect([await alice.endInput(), await bob.endInput()]).toEqual([0, 0]);
  });

  it('logs off when it is terminated', async () => {
    const erin = await ready('erin');
    expect(await erin.signal('SIGTERM')).toBe(0);
    expect(erin.output).toContain('Logged off');
  });

  it.each(['udp', 'tcp'])('says within seconds that no server answers over %s', async (transport) => {
    const silent = createSocket('udp4');
    await once(silent.bind(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void silent.close());
    const nowhere = `127.0.0.1:${silent.address().port}`;
    const startedAt = performance.now();
    const alice = client('alice', '--server', nowhere, '--transport', transport);
    expect(await alice.exitCode).toBe(1);
    expect(alice.output).toContain(`cannot reach a server at ${nowhere}`);
    expect(performance.now() - startedAt).toBeLessThan(15_000);
  });

  it.each([
    ['a key that the server does not have', ['alice', '--data-dir', 'other'], /101 .*\n.*--data-dir/],
    ['a token that is none', ['alice', '--token', 'nonsense'], /403 Forbidden \(101 /],
    ['an unknown user', ['zoe'], /the site has no user zoe/],
    ['audio that is not AMR-WB', ['alice', '--audio', 'my voice.wav'], /ffmpeg -i 'my voice.wav' /],
    ['a recording with nowhere to go', ['alice', '--save', '.'], /cannot write \.: it is a folder/],
    ['a priority out of range', ['alice', '--priority', '256'], /--priority must be/],
    ['a bad address', ['alice', '--server', '127.0.0.1:99999'], /--server must be/],
  ])('explains %s, without a stack trace', async (_, [user, ...flags], message) => {
    writeFileSync(join(folder, 'my voice.wav'), 'RIFF');
    const command = client(user!, ...flags);
    expect(await command.exitCode).toBe(1);
    expect(command.output).toMatch(message);
    expect(command.output).not.toMatch(/^\s+at /m);
  });
});
