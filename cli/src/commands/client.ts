import { Command } from 'commander';
import { flag } from '../flags';
import type { ClientFlags } from '../terminal/plan';

export function clientCommand(): Command {
  return new Command('client')
    .description('a push-to-talk client in the terminal')
    .argument('<user>', 'a name such as alice, or an MCPTT ID')
    .addOption(
      flag('--server <host:port>', "the server's SIP address (default: 127.0.0.1:5060, or :5061 for TLS)"),
    )
    .addOption(flag('--transport <name>', 'for SIP').choices(['udp', 'tcp', 'tls']).default('udp'))
    .addOption(flag('--ca <file>', "the authority of the server's certificate (default: the public ones)"))
    .addOption(flag('--site <dir>', 'the site folder (default: the example site)'))
    .addOption(flag('--data-dir <dir>', "the server's data folder, for minting a token").default('.wilco'))
    .addOption(flag('--token <jwt>', "an access token (default: one signed with the site's generated key)"))
    .addOption(flag('--sip-password <text>', 'for a registrar that asks for digest authentication'))
    .addOption(flag('--sip-user <name>', 'the user name that goes with it (default: the user)'))
    .addOption(flag('--group <name>', "the group to talk on (default: the user's first)"))
    .addOption(flag('--audio <file>', 'the AMR-WB file to send when talking (default: a radio check)'))
    .addOption(flag('--save <file>', 'on quitting, save what was heard as a WAV file'))
    .addOption(
      flag('--answer-mode <mode>', 'for calls').choices(['automatic', 'manual']).default('automatic'),
    )
    .addOption(
      flag('--when-busy <action>', 'for a press of the key while another talks')
        .choices(['deny', 'queue'])
        .default('deny'),
    )
    .addOption(
      flag('--priority <n>', 'of floor requests, 1 to 255; the group may allow less (default: none)'),
    )
    .addOption(flag('--location <lat,lon>', 'in degrees; reported at log-on, and sent with emergencies'))
    .action(async (user: string, given: Omit<ClientFlags, 'server'> & { server?: string }) => {
      const flags = {
        ...given,
        server: given.server || `127.0.0.1:${given.transport === 'tls' ? 5061 : 5060}`,
      };
      process.exitCode = await (await import('../terminal/run-client')).runClient(user, flags);
    });
}
