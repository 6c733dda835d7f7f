import type { DynamicModule } from '@nestjs/common';
import type { ServiceName } from '@wilco/contracts';
import {
  createLogger,
  parseConfig,
  Runtime,
  type Config,
  type Logger,
  type RawConfig,
} from '@wilco/platform';
import { formatFault, loadSite, SiteFolder, type Site } from '@wilco/site';
import { EXAMPLE_SITE } from './package-files';
import { reportReloads } from './site-reports';

interface ServiceModule {
  register(options: { site: Site; folder?: SiteFolder }): DynamicModule;
}

const DOCUMENT_SERVICES: readonly ServiceName[] = ['user-profile', 'group-management-proxy'];

const MODULES: Record<ServiceName, () => Promise<ServiceModule>> = {
  'user-profile': async () => (await import('@wilco/service-user-profile')).UserProfileModule,
  'group-management-proxy': async () =>
    (await import('@wilco/service-group-management-proxy')).GroupManagementProxyModule,
  affiliation: async () => (await import('@wilco/service-affiliation')).AffiliationModule,
  media: async () => (await import('@wilco/service-media')).MediaModule,
  'controlling-function': async () =>
    (await import('@wilco/service-controlling-function')).ControllingFunctionModule,
  'participating-function': async () =>
    (await import('@wilco/service-participating-function')).ParticipatingFunctionModule,
  'sip-edge': async () => (await import('@wilco/service-sip-edge')).SipEdgeModule,
};

export type ServerOptions = RawConfig & { site?: string | undefined };

export interface RunningServer {
  readonly config: Config;
  readonly site: Site;
  readonly logger: Logger;
  /** 0 in a process without the edge. */
  readonly sipPort: number;
  /** Only with the edge and a certificate. */
  readonly tlsPort: number | undefined;
  readonly httpPort: number;
  stop(): Promise<void>;
}

/** A process that is waiting for NATS or Redis has not resolved yet, and answers `/readyz` with 503. */
export async function startServer({ site: directory, ...flags }: ServerOptions): Promise<RunningServer> {
  const config = parseConfig(flags);
  const servesDocuments = config.only.some((service) => DOCUMENT_SERVICES.includes(service));
  const folder = servesDocuments ? await SiteFolder.open(directory || EXAMPLE_SITE) : undefined;
  const site = folder?.site ?? (await loadSite(directory || EXAMPLE_SITE));
  const logger = createLogger(config.logLevel);
  for (const warning of site.warnings) logger.warn(formatFault(warning));

  const modules = new Map<ServiceName, DynamicModule>();
  for (const service of config.only)
    modules.set(service, (await MODULES[service]()).register({ site, folder }));
  const runtime = new Runtime(config, logger);
  runtime.metrics.includeProcess();
  await runtime.start(modules).catch((error: unknown) => {
    folder?.close();
    throw error;
  });
  if (folder) reportReloads(folder, logger, runtime.metrics);
  void folder?.follow();

  const edge = modules.has('sip-edge')
    ? runtime.get('sip-edge', (await import('@wilco/service-sip-edge')).SipEdge)
    : undefined;
  const { httpPort } = runtime;
  return {
    config,
    site,
    logger,
    sipPort: edge?.port ?? 0,
    tlsPort: edge?.tlsPort,
    httpPort,
    stop: () => {
      folder?.close();
      return runtime.stop();
    },
  };
}
