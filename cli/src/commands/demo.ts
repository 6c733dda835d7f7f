import { Command } from 'commander';
import { flag } from '../flags';

export function demoCommand(): Command {
  return new Command('demo')
    .description('play an incident with real clients on a server of its own, and save what one of them heard')
    .addOption(flag('--output <file>', 'the WAV file to write').default('wilco-demo.wav'))
    .action(async ({ output }: { output: string }) => {
      process.exitCode = await (await import('../demo/run-demo')).runDemo(output);
    });
}
