import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ClientError, McpttClient } from '@wilco/client';
import { checkWritable, Recording } from '../audio/recording';
import { secondsOf } from '../audio/speech-file';
import { startServer, type RunningServer } from '../server';
import { Names } from '../terminal/wording';
import { resolveUser, tokenFor } from '../tokens';
import { CREW, NAMES, type Name, type Role } from './crew';
import { LISTENER, playIncident } from './incident';
import { Timeline } from './timeline';

const HOST = '127.0.0.1';
/** Clear of a server that runs with the default range. Ports that are taken are passed over. */
const MEDIA_PORTS = '30000-31999';
const TIME_LIMIT_MS = 45_000;

async function startClient(name: Name, { site, sipPort, config }: RunningServer): Promise<McpttClient> {
  const user = resolveUser(site, name);
  const { radio }: Role = CREW[name];
  return McpttClient.start({
    server: { host: HOST, port: sipPort },
    domain: site.settings.domain,
    publicIdentity: user,
    token: await tokenFor(site, config.dataDir, user),
    ...radio,
  });
}

async function play(server: RunningServer, recording: Recording, stop: AbortSignal): Promise<void> {
  const { site, sipPort } = server;
  console.log(
    `Wilco is running on ${HOST}:${sipPort}, with ${NAMES.length} clients on real SIP and RTP sockets.`,
  );
  console.log('On the left is the clock; on the right, the time that each step took.');
  const started = new Map<Name, McpttClient>();
  try {
    for (const name of NAMES) started.set(name, await startClient(name, server));
    const clients = Object.fromEntries(started) as Record<Name, McpttClient>;
    const names = new Names(site.settings.domain, site);
    const stopped = (stop.aborted ? Promise.resolve() : once(stop, 'abort')).then(() =>
      stop.throwIfAborted(),
    );
    await Promise.race([
      playIncident({ clients, names, recording, timeline: new Timeline(console.log) }),
      stopped,
    ]);
  } finally {
    await Promise.all([...started.values()].map((client) => client.close()));
  }
}

/** `wilco demo`. Resolves with the exit code. */
export async function runDemo(output: string): Promise<number> {
  await checkWritable(output);
  const stopping = new AbortController();
  const stopBecause = (reason: string) => (): void => stopping.abort(new ClientError(reason));
  process.once('SIGINT', stopBecause('it was interrupted')).once('SIGTERM', stopBecause('it was terminated'));
  process.stdout.on('error', stopBecause('its output was closed'));
  setTimeout(stopBecause(`it had not finished after ${TIME_LIMIT_MS / 1000} s`), TIME_LIMIT_MS).unref();

  const dataDir = await mkdtemp(join(tmpdir(), 'wilco-demo-'));
  const recording = new Recording();
  let server: RunningServer | undefined;
  try {
    const ports = { sipPort: '0', httpPort: '0', mediaPorts: MEDIA_PORTS };
    server = await startServer({ host: HOST, ...ports, dataDir, logLevel: 'error' });
    await play(server, recording, stopping.signal);
  } catch (error) {
    if (!(error instanceof ClientError)) throw error;
    console.error(`\nThe demo failed: ${error.message}`);
    return 1;
  } finally {
    await server?.stop();
    await rm(dataDir, { recursive: true, force: true });
  }
  const path = await recording.save(output);
  console.log(`\nWhat ${LISTENER} heard, ${secondsOf(recording.frameCount)} of speech, is in ${path}`);
  return 0;
}
