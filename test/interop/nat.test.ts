import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { Namespace, whyNoNamespaces } from '../support/namespaces';
import { distanceFromSpeech, speechFile } from '../support/speech';

/*
 * alice 10.0.1.2 ─┐
 *                 ├─ router 192.0.2.2 ── 192.0.2.1 server 198.51.100.1 ── 198.51.100.2 stranger
 *   bob 10.0.2.2 ─┘
 */
const WILCO = fileURLToPath(new URL('../../dist/wilco.js', import.meta.url));
const [SERVER, PUBLIC] = ['192.0.2.1', '192.0.2.2'];
const MEDIA_PORTS = '20000-20007';
const PATIENCE = { timeout: 30_000 };

const MASQUERADE = `table ip home {
  chain out { type nat hook postrouting priority srcnat; oifname "server" masquerade fully-random; }
  chain in { type filter hook forward priority filter; iifname "server" ct state != established drop; }
}`;
/** Media is looked up in a new, empty zone of the connection table, so its mappings are as good as gone. */
const FORGET_MEDIA_MAPPINGS = `table ip amnesia {
  chain zoning {
    type filter hook prerouting priority raw;
    ip daddr ${SERVER} udp dport ${MEDIA_PORTS} ct zone set 1
    ip saddr ${SERVER} udp sport ${MEDIA_PORTS} ct zone set 1
  }
}`;

/** Floor Request, Floor Release and voice to both legs, for at most a minute. It prints what comes back. */
const STRANGER = `
  const socket = require('node:dgram').createSocket('udp4').on('message', () => console.log('got a packet'));
  const send = (port, hex) => socket.send(Buffer.from(hex, 'hex'), port, '${SERVER}');
  setInterval(() => [20000, 20004].forEach((port) => {
    send(port, '80610001000001400badf00d' + 'f1' + '40'.padEnd(64, '0'));
    for (const first of ['80', '84']) send(port + 2, first + 'cc00020badf00d4d435054');
  }), 50);
  setTimeout(() => process.exit(), 60000);
  console.log('sending');`;

const obstacle = whyNoNamespaces();
beforeEach(({ skip }) => skip(obstacle !== undefined, obstacle));

async function site() {
  const folder = mkdtempSync(join(tmpdir(), 'wilco-nat-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [host, router] = [new Namespace('server'), new Namespace('router')];
  router.plugInto(host, '192.0.2');
  router.run(['sh', '-c', 'echo 1 > /proc/sys/net/ipv4/ip_forward']);
  router.run(['nft', '-f', '-'], MASQUERADE);
  const flags = ['--host', SERVER, '--media-ports', MEDIA_PORTS, '--log-level', 'debug'];
  const server = host.startNode([WILCO, 'serve', ...flags], folder);
  await server.prints(/"msg":"listening"/);

  const radio = async (user: string, network: string, audio: string, transport: string) => {
    const home = new Namespace(user);
    home.plugInto(router, network);
    const options = ['--server', `${SERVER}:5060`, '--transport', transport, '--save', `${user}.wav`];
    const program = home.startNode([WILCO, 'client', user, ...options, '--audio', speechFile(audio)], folder);
    await program.prints(/Commands:/);
    return {
      type: (command: string) => program.input.write(`${command}\n`),
      prints: (pattern: RegExp) => program.prints(pattern),
      bursts: () => program.lines.filter((line) => /heard [\d.]+ s of speech/.test(line)).length,
      async quit(...heard: string[]) {
        this.type('quit');
        expect(await program.exited, program.output).toBe(0);
        expect(await distanceFromSpeech(join(folder, `${user}.wav`), heard)).toBe(0);
      },
    };
  };
  const [alice, bob] = await Promise.all([
    radio('alice', '10.0.1', 'dispatch', 'udp'),
    radio('bob', '10.0.2', 'engine', 'tcp'),
  ]);
  const learnt = () => server.logs.filter(({ msg }) => msg === 'media address learnt');
  const metric = (series: string) => {
    const scrape = `fetch('http://${SERVER}:8080/metrics').then((page) => page.text()).then(console.log)`;
    const lines = host.run([process.execPath, '-e', scrape]).split('\n');
    return Number(lines.find((line) => line.startsWith(`${series} `))?.slice(series.length));
  };

  return {
    ...{ host, router, alice, bob, learnt, metric },
    async connect() {
      alice.type('call');
      await expect.poll(learnt, PATIENCE).toHaveLength(4);
    },
    async talkBothWays() {
      for (const [talker, listener] of [
        [alice, bob],
        [bob, alice],
      ]) {
        const before = listener.bursts();
        talker.type('talk');
        await expect.poll(listener.bursts, PATIENCE).toBe(before + 1);
      }
    },
  };
}

test(
  'carries a call through a NAT with random ports, and follows its new mappings',
  { timeout: 120_000 },
  async () => {
    const { router, alice, bob, learnt, metric, connect, talkBothWays } = await site();
    await connect();
    expect(
      learnt()
        .map(({ address, stream }) => `${stream} ${address}`)
        .sort(),
    ).toEqual(['floor', 'floor', 'speech', 'speech'].map((stream) => `${stream} ${PUBLIC}`));
    expect(new Set(learnt().map(({ port }) => port)).size).toBe(4);
    await talkBothWays();

    router.run(['nft', '-f', '-'], FORGET_MEDIA_MAPPINGS);
    // Each client's next keep-alive leaves from new public ports.
    await expect.poll(learnt, PATIENCE).toHaveLength(8);
    await talkBothWays();
    expect(metric('wilco_media_one_way_legs')).toBe(0);
    await alice.quit('engine', 'engine');
    await bob.quit('dispatch', 'dispatch');
  },
);

test(
  'gives a third address nothing, though it sends to every port from before the call',
  { timeout: 120_000 },
  async () => {
    const { host, alice, bob, learnt, metric, connect, talkBothWays } = await site();
    const outside = new Namespace('stranger');
    outside.plugInto(host, '198.51.100');
    const stranger = outside.startNode(['-e', STRANGER]);
    await stranger.prints(/sending/);
    await connect();
    await talkBothWays();

    expect(stranger.lines).toEqual(['sending']);
    expect(learnt().map(({ address }) => address)).toEqual(Array(4).fill(PUBLIC));
    expect(metric('wilco_floor_grants_total')).toBe(2);
    for (const stream of ['speech', 'floor']) {
      expect(
        metric(`wilco_media_packets_dropped_total{stream="${stream}",reason="foreign"}`),
      ).toBeGreaterThan(20);
    }
    await alice.quit('engine');
    await bob.quit('dispatch');
  },
);
