import { formatFault, loadSite, SiteError, type SiteFault } from '@wilco/site';

const counted = (things: readonly unknown[], noun: string): string =>
  `${things.length} ${noun}${things.length === 1 ? '' : 's'}`;

const formatWarning = (warning: SiteFault): string =>
  formatFault({ ...warning, cause: `warning: ${warning.cause}` });

/** `wilco check`: validates a site folder and returns the exit code. Warnings alone do not fail it. */
export async function check(directory: string, options: { json?: boolean } = {}): Promise<number> {
  try {
    const site = await loadSite(directory);
    const { users, groups, warnings } = site;
    const summary = `${directory}: ${counted(users, 'user')}, ${counted(groups, 'group')}, ${counted(warnings, 'warning')}`;
    console.log(
      options.json ? JSON.stringify(site, null, 2) : [...warnings.map(formatWarning), summary].join('\n'),
    );
    return 0;
  } catch (error) {
    if (!(error instanceof SiteError)) throw error;
    const { faults, warnings } = error;
    const summary = `${directory}: ${counted(faults, 'fault')}, ${counted(warnings, 'warning')}`;
    const lines = [...faults.map(formatFault), ...warnings.map(formatWarning), summary];
    console.log(options.json ? JSON.stringify({ faults, warnings }, null, 2) : lines.join('\n'));
    return 1;
  }
}
