import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ClientError, McpttClient, RefusedError, UnreachableError } from '@wilco/client';
import { checkWritable, Recording } from '../audio/recording';
import { bundledSpeech, loadSpeech, secondsOf } from '../audio/speech-file';
import { UsageError } from '../usage-error';
import { handsetOf, type Handset } from './commands';
import { obeyKeys, obeyLines } from './controls';
import { planOf, type ClientFlags, type Plan } from './plan';
import { Names } from './wording';

/** SIP itself would go on trying for 32 s, which is too long to keep a person waiting. */
const PATIENCE_MS = 3000;
const AUTHORISATION_FAILED = 101;

/** Names and warnings come from the network, so control characters are kept from the terminal. */
const say = (line: string): void =>
  console.log(`${new Date().toTimeString().slice(0, 8)}  ${line.replace(/\p{Cc}/gu, '?')}`);

const promptly = <T>(work: Promise<T>): Promise<T> =>
  Promise.race([
    work,
    sleep(PATIENCE_MS, undefined, { ref: false }).then(() => {
      throw new UnreachableError(`no answer in ${PATIENCE_MS / 1000} s`);
    }),
  ]);

function explain(error: unknown, flags: ClientFlags): unknown {
  if (error instanceof UnreachableError && error.message.includes('certificate')) {
    return new UsageError(
      `${error.message}.\nGive the server's authority with --ca, and in --server a name that its certificate has`,
    );
  }
  if (error instanceof UnreachableError) {
    return new UsageError(
      `cannot reach a server at ${flags.server} (${error.message}).\nStart one with "wilco serve", or name another with --server`,
    );
  }
  if (error instanceof RefusedError && error.warningCode === AUTHORISATION_FAILED && !flags.token) {
    return new UsageError(
      `${error.message}.\nThe token was signed with the key in ${flags.dataDir}: give the server's own --data-dir and --site`,
    );
  }
  return error instanceof ClientError ? new UsageError(error.message) : error;
}

/** Resolves with the exit code. The client is logged on, and is logged off again whatever happens. */
async function operate(client: McpttClient, handset: Handset, { position }: Plan): Promise<number> {
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  const stopped = once(stopping.signal, 'abort').then(() => true);
  let hasLapsed = false;
  process.once('SIGINT', stop).once('SIGTERM', stop).once('SIGHUP', stop);
  process.stdout.on('error', stop);
  client.on('disconnected', () => say('The connection is lost. Logging on again'));
  client.on('reconnected', () => say('Logged on again'));
  client.on('lapsed', (error) => {
    say(`The log-on has lapsed: ${error.message}`);
    hasLapsed = true;
    stop();
  });
  try {
    await Promise.race([handset.groups.start(), stopped]);
    if (position) await Promise.race([handset.profile.moveTo(position), stopped]);
    const succeeded = process.stdin.isTTY
      ? await obeyKeys(handset, say, stopping.signal).then(() => true)
      : await Promise.race([obeyLines(handset, say, stopping.signal), stopped]);
    return succeeded && !hasLapsed ? 0 : 1;
  } finally {
    await promptly(client.logOff()).then(
      () => hasLapsed || say('Logged off'),
      (error: Error) => say(`The server did not confirm the log-off: ${error.message}`),
    );
  }
}

/** `wilco client`. Resolves with the exit code. */
export async function runClient(name: string, flags: ClientFlags): Promise<number> {
  const speech = await loadSpeech(flags.audio || bundledSpeech('radio-check'));
  if (flags.save) await checkWritable(flags.save);
  const plan = await planOf(name, flags);
  const recording = flags.save ? new Recording() : undefined;
  let client: McpttClient | undefined;
  try {
    client = await McpttClient.start(plan.options);
    await promptly(client.request(client.createRequest('OPTIONS')));
    const names = new Names(plan.options.domain, plan.site);
    const handset = handsetOf({ client, plan, names, speech, recording, say });
    const { sipUser: username, sipPassword: password } = flags;
    await client.logOn({ digest: password ? { username, password } : undefined });
    say(
      `Logged on to ${flags.server} over ${flags.transport.toUpperCase()} as ${names.full(client.mcpttId)}`,
    );
    const exitCode = await operate(client, handset, plan);
    if (recording && flags.save) {
      const cut = recording.isFull ? ', which is as much as a recording holds' : '';
      say(`Saved ${secondsOf(recording.frameCount)} of speech in ${await recording.save(flags.save)}${cut}`);
    }
    return exitCode;
  } catch (error) {
    throw explain(error, flags);
  } finally {
    await client?.close();
  }
}
