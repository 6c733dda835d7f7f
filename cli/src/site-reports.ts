import type { Logger, Metrics } from '@wilco/platform';
import { differingSettings, formatFault, type SiteFolder } from '@wilco/site';

const FAULTS_LOGGED = 20;

/** Tells the operator what became of each edit to the site. */
export function reportReloads(folder: SiteFolder, logger: Logger, metrics: Metrics): void {
  const count = metrics.counter('wilco_site_reloads_total', 'Edits to the site folder', ['outcome']);
  metrics.gauge(
    'wilco_site_faults',
    'Faults that keep the site folder from being loaded',
    () => folder.faults.length,
  );
  const running = folder.site.settings;
  let last = folder.site;

  folder.on('refused', (faults) => {
    count({ outcome: 'refused' });
    for (const fault of faults.slice(0, FAULTS_LOGGED))
      logger.warn(
        { ...fault, faults: faults.length },
        'site not reloaded: the last good documents stay in use',
      );
  });
  folder.on('loaded', ({ site, groups, users, serviceConfiguration }) => {
    count({ outcome: 'loaded' });
    logger.info({ groups: groups.length, users: users.length, serviceConfiguration }, 'site reloaded');
    const warned = new Set(last.warnings.map(({ file, cause }) => `${file} ${cause}`));
    for (const warning of site.warnings)
      if (!warned.has(`${warning.file} ${warning.cause}`)) logger.warn(formatFault(warning));
    const settings = differingSettings(running, site.settings);
    if (settings.length > 0 && differingSettings(last.settings, site.settings).length > 0)
      logger.warn({ settings }, 'these settings of site.yaml take effect only after a restart');
    last = site;
  });
}
