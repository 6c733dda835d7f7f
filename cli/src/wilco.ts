#!/usr/bin/env node
import { Command } from 'commander';
import { check } from './commands/check';
import { clientCommand } from './commands/client';
import { demoCommand } from './commands/demo';
import { serveCommand } from './commands/serve';
import { tokenCommand } from './commands/token';
import { flag } from './flags';
import { VERSION } from './package-files';

/** Errors whose message is the whole story. */
const EXPLAINED = ['UsageError', 'StartupError', 'SiteError'];

const checkCommand = new Command('check')
  .description('validate a site folder, and print each fault with its file and line')
  .argument('<dir>', 'the site folder')
  .addOption(flag('--json', 'print the site as it was understood, or its faults, as JSON'))
  .action(async (directory: string, options: { json?: boolean }) => {
    process.exitCode = await check(directory, options);
  });

const program = new Command('wilco').description('A 3GPP MCPTT server').version(VERSION);
for (const command of [serveCommand(), demoCommand(), clientCommand(), tokenCommand(), checkCommand])
  program.addCommand(command);

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof Error && EXPLAINED.includes(error.name) ? error.message : error);
  process.exit(1);
}
