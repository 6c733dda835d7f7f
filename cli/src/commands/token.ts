import { loadSite } from '@wilco/site';
import { Command } from 'commander';
import { flag } from '../flags';
import { EXAMPLE_SITE } from '../package-files';
import { DEFAULT_TOKEN_SECONDS, resolveUser, tokenFor } from '../tokens';
import { UsageError } from '../usage-error';

async function token(
  name: string,
  flags: { site?: string; dataDir: string; lifetime: string },
): Promise<void> {
  if (!/^[1-9]\d{0,9}$/.test(flags.lifetime)) throw new UsageError('--lifetime must be a number of seconds');
  const site = await loadSite(flags.site || EXAMPLE_SITE);
  const user = resolveUser(site, name);
  console.log(await tokenFor(site, flags.dataDir, user, Number(flags.lifetime)));
}

export function tokenCommand(): Command {
  return new Command('token')
    .description("print an access token, signed with the site's generated key")
    .argument('<user>', 'a name such as alice, or an MCPTT ID')
    .addOption(flag('--site <dir>', 'the site folder (default: the example site)'))
    .addOption(flag('--data-dir <dir>', "the server's data folder").default('.wilco'))
    .addOption(
      flag('--lifetime <seconds>', 'how long the token is valid').default(String(DEFAULT_TOKEN_SECONDS)),
    )
    .action(token);
}
