import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { pcapOf, type Packet } from './pcap';
import { TEST_ENV } from './programs';

/** The values of each field that was asked for, in one packet. */
export type Frame = Record<string, string[]>;

export interface Ports {
  sip: number[];
  /** tshark finds the voice from the SDP, but not the floor control. */
  floor: number[];
}

const FAULT_FIELDS = ['frame.number', 'frame.protocols', '_ws.malformed', '_ws.expert.message'];

/** What tshark makes of these packets, with nobody's personal preferences. */
export async function decode(packets: Packet[], ports: Ports, fields: string[] = []): Promise<Frame[]> {
  const folder = await mkdtemp(join(tmpdir(), 'wilco-tshark-'));
  const file = join(folder, 'call.pcap');
  const rules = [
    ...ports.sip.flatMap((port) => [`udp.port==${port},sip`, `tcp.port==${port},sip`]),
    ...ports.floor.map((port) => `udp.port==${port},rtcp`),
  ];
  const wanted = [...new Set([...FAULT_FIELDS, ...fields])];
  const args = [
    ...['-n', '-r', file, '-T', 'json'],
    ...rules.flatMap((rule) => ['-d', rule]),
    ...wanted.flatMap((field) => ['-e', field]),
  ];
  try {
    await writeFile(file, pcapOf(packets));
    const env = { ...TEST_ENV, WIRESHARK_CONFIG_DIR: folder };
    const { stdout } = await promisify(execFile)('tshark', args, { env, maxBuffer: 2 ** 26 });
    const absent = Object.fromEntries(wanted.map((field) => [field, []]));
    return JSON.parse(stdout).map(({ _source }) => ({ ...absent, ..._source.layers }));
  } finally {
    await rm(folder, { recursive: true });
  }
}

/** tshark says this of any datagram with a port just above 33434, and free ports are chosen at random. */
const ABOUT_THE_PORT = /^Possible traceroute/;

/** All else that tshark finds malformed or remarks on, at any severity. */
export const faultsIn = (frames: Frame[]): string[] =>
  frames.flatMap((frame) =>
    [...frame['_ws.malformed'], ...frame['_ws.expert.message']]
      .filter((fault) => !ABOUT_THE_PORT.test(fault))
      .map((fault) => `frame ${frame['frame.number']} (${frame['frame.protocols']}): ${fault}`),
  );
