import { expect, onTestFailed, onTestFinished } from 'vitest';
import { Sidecar, type SidecarOptions } from '../../../test/support/drachtio';
import { DrachtioStack } from '../src/drachtio/drachtio-stack';
import { createRequest, createUasDialog, responseTo } from '../src/index';
import type { Destination, SipRequest, SipStackOptions } from '../src/index';
import { Bench, type Sent } from './contract/bench';
import { Inbox } from './inbox';
import type { RequestFields, Wire } from './raw-peer';
import { answer, statusOf } from './sip-text';

/** A server for one test, which fails if the server dies unbidden. */
export async function startSidecar(options?: SidecarOptions): Promise<Sidecar> {
  const sidecar = await Sidecar.start(options);
  onTestFailed(() => console.error(sidecar.program.lines.slice(-150).join('\n')));
  onTestFinished(async () => {
    const { crashed } = sidecar.program;
    await sidecar.stop();
    expect(crashed, 'the server crashed').toBe(false);
  });
  return sidecar;
}

/** The server's first repeat comes after a second at the earliest, so 64*T1 has to be well above that. */
export async function onSidecar(options: SipStackOptions): Promise<DrachtioStack> {
  const timers = { ...options.timers, t1: Math.max(options.timers?.t1 ?? 500, 60) };
  const { control } = await startSidecar({ host: options.host, timers });
  return new DrachtioStack({ ...options, timers, control });
}

/** The contract's bench on this server, or on a new one, and each change in the server's availability. */
export async function openBench(given?: Sidecar, options: Partial<SipStackOptions> = {}) {
  const sidecar = given ?? (await startSidecar({ timers: { t1: 60_000, t2: 60_000, t4: 60_000 } }));
  const availability = new Inbox<string | undefined>();
  const { control } = sidecar;
  const create = (all) => new DrachtioStack({ ...all, control, onAvailability: availability.put });
  const bench = await Bench.open(create, options);
  await availability.next();
  return Object.assign(bench, { sidecar, availability });
}

export function send({ stack }: Bench, request: SipRequest, destination: Destination): Sent['responses'] {
  const responses: Sent['responses'] = new Inbox();
  stack.request(request, destination, (response, origin) => responses.put({ ...response, origin }));
  return responses;
}

export const requestTo = (method: string, uri: string, content = {}) =>
  createRequest(method, uri, { from: 'sip:stack@example.org', ...content });

export const withLines = (message: string, ...lines: string[]) =>
  message.replace('Content-Length', `${lines.join('\r\n')}\r\nContent-Length`);

export const answerFrom = (contact: string, request: string, status = 200) =>
  withLines(answer(request, status), `Contact: <${contact}>`);

/** The peer's INVITE or SUBSCRIBE, accepted and acknowledged. */
export async function accept(
  bench: Bench,
  method: string,
  fields: RequestFields & { contact?: string; wire?: Wire } = {},
) {
  const { peer } = bench;
  const { wire = peer, contact = peer.uri } = fields;
  const lines = [...(fields.lines ?? []), ...(method === 'SUBSCRIBE' ? ['Event: presence'] : [])];
  wire.send(peer.request(method, { ...fields, lines }).replace(`<${peer.uri}>`, `<${contact}>`));
  const { request, flow, respond } = await bench.requests.next();
  respond(responseTo(request, 200, { toTag: 'stack' }));
  await wire.inbox.find((message) => statusOf(message) === 200);
  if (method === 'INVITE') {
    const viaParameters = ';branch=z9hG4bK-ack;rport';
    wire.send(peer.request('ACK', { ...fields, lines: [], toTag: 'stack', viaParameters }));
    await bench.acks.next();
  }
  return { dialog: createUasDialog(request, 'stack'), flow };
}

/** A request of the peer's in the dialog that `accept` made. */
export const inDialog = ({ peer }: Bench, method: string, cseq: number, fields: RequestFields = {}) =>
  peer.request(method, { toTag: 'stack', cseq, viaParameters: `;branch=z9hG4bK-${cseq};rport`, ...fields });
