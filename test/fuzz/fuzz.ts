// A worker thread feeds the parsers. The main thread watches it, since a parser that hangs cannot say so.
import { parseArgs } from 'node:util';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { mutated, randomFor } from './mutation';
import { TARGETS } from './targets';

const SLOW_MS = 250;
const HANG_MS = 30_000;
const MOST_FINDINGS = 10;

function caseOf(seed: number, index: number) {
  const target = TARGETS[index % TARGETS.length];
  const random = randomFor(seed, index);
  return { target, random, input: mutated(target.samples, random) };
}

function attempt(seed: number, index: number) {
  const { target, random, input } = caseOf(seed, index);
  const started = performance.now();
  const accepted = target.run(input, random);
  return { accepted, ms: performance.now() - started };
}

function work({ seed, from, inputs, current }) {
  const tallies = TARGETS.map(({ name }) => ({ name, inputs: 0, accepted: 0, slowestMs: 0 }));
  for (let index = from; index < from + inputs; index++) {
    Atomics.store(current, 0, index);
    const tally = tallies[index % TARGETS.length];
    tally.inputs++;
    try {
      const outcome = attempt(seed, index);
      // The best of three, so that a busy machine is not taken for a slow parser.
      const ms =
        outcome.ms <= tally.slowestMs
          ? 0
          : Math.min(outcome.ms, attempt(seed, index).ms, attempt(seed, index).ms);
      if (outcome.accepted) tally.accepted++;
      if (ms > SLOW_MS) parentPort.postMessage({ index, finding: `slow: ${Math.round(ms)} ms` });
      else tally.slowestMs = Math.max(tally.slowestMs, Math.ceil(ms));
    } catch (error) {
      parentPort.postMessage({ index, finding: error.stack });
    }
  }
  parentPort.postMessage({ tallies });
}

function readArguments() {
  const defaults = { seed: '1', inputs: '1000000', from: '0' };
  const options = Object.fromEntries(Object.keys(defaults).map((name) => [name, { type: 'string' }]));
  const given = Object.entries({ ...defaults, ...parseArgs({ options }).values });
  for (const [name, text] of given) {
    if (/^\d{1,9}$/.test(text)) continue;
    console.error(`--${name} must be a whole number`);
    process.exit(2);
  }
  return Object.fromEntries(given.map(([name, text]) => [name, Number(text)]));
}

function watch({ seed, from, inputs }) {
  const started = performance.now();
  const current = new Uint32Array(new SharedArrayBuffer(4));
  let findings = 0;
  const report = (index: number, finding: string) => {
    const { target, input } = caseOf(seed, index);
    console.error(`\n${target.name}, seed ${seed}, input ${index}: ${finding}`);
    console.error(`The input, a character for each byte: ${JSON.stringify(input.toString('latin1'))}`);
    console.error(`Again: npm run fuzz -- --seed ${seed} --from ${index} --inputs 1`);
    process.exitCode = 1;
    if (++findings === MOST_FINDINGS) process.exit();
  };

  console.log(`${inputs} inputs from seed ${seed}`);
  const worker = new Worker(new URL(import.meta.url), { workerData: { seed, from, inputs, current } });
  worker.on('error', (error) => report(Atomics.load(current, 0), error.stack));
  worker.on('message', ({ index, finding, tallies }) => {
    if (!tallies) return report(index, finding);
    console.table(Object.fromEntries(tallies.map(({ name, ...figures }) => [name, figures])));
    console.log(`${findings} findings in ${Math.round((performance.now() - started) / 1000)} s`);
  });
  let seenLast: number | undefined;
  setInterval(() => {
    const index = Atomics.load(current, 0);
    if (index !== seenLast) return void (seenLast = index);
    report(index, `no end after ${HANG_MS / 1000} s`);
    process.exit();
  }, HANG_MS).unref();
}

if (isMainThread) watch(readArguments());
else work(workerData);
