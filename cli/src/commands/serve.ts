import { Command } from 'commander';
import { flag } from '../flags';
import { EXAMPLE_SITE, VERSION } from '../package-files';
import type { RunningServer, ServerOptions } from '../server';

const hostPort = (host: string, port: number): string => `${host.includes(':') ? `[${host}]` : host}:${port}`;

/** What gets a newcomer to a call, with the flags that this server makes necessary. */
function suggestions({ config, site, sipPort }: RunningServer): string[] {
  const [first, second] = site.groups[0]?.members ?? [];
  if (!first || !second || site.settings.auth.keys.kind !== 'generated') return [];
  const wilco = process.env.npm_lifecycle_event === 'start' ? 'npx wilco' : 'wilco';
  const server = hostPort(config.advertise, config.advertiseSipPort ?? sipPort);
  const flags = [
    server === '127.0.0.1:5060' ? '' : ` --server ${server}`,
    site.directory === EXAMPLE_SITE ? '' : ` --site ${site.directory}`,
    config.dataDir === '.wilco' ? '' : ` --data-dir ${config.dataDir}`,
  ].join('');
  const nameOf = (id: string): string =>
    id.replace(/^sip:(.*)@(.*)$/, (_, user: string, domain: string) =>
      domain === site.settings.domain ? user : id,
    );
  return [
    '',
    'Try it, from this folder in two more terminals:',
    ...[first, second].map(({ id }) => `  ${wilco} client ${nameOf(id)}${flags}`),
    `Or watch a whole incident:  ${wilco} demo`,
  ];
}

function banner(server: RunningServer): string {
  const { config, site, sipPort, tlsPort, httpPort } = server;
  const { host, only, mediaPorts } = config;
  const hasEdge = only.includes('sip-edge');
  const sip =
    config.sipStack === 'drachtio'
      ? `${hostPort(config.advertise, sipPort)}, UDP and TCP, through drachtio`
      : `${hostPort(host, sipPort)}, UDP and TCP`;
  return [
    `Wilco ${VERSION} is ready`,
    `  Site      ${site.settings.domain}: ${site.users.length} users, ${site.groups.length} groups`,
    `  Services  ${only.join(', ')}`,
    `  State     ${config.redis ? 'in Redis' : 'in memory (give --nats and --redis to outlive this process)'}`,
    ...(hasEdge ? [`  SIP       ${sip}`] : []),
    ...(tlsPort ? [`  SIP       ${hostPort(host, tlsPort)}, TLS`] : []),
    ...(only.includes('media') ? [`  Media     ${host}, UDP ${mediaPorts.first}-${mediaPorts.last}`] : []),
    `  HTTP      http://${hostPort(host, httpPort)}/readyz, /healthz, /metrics`,
    ...(hasEdge ? suggestions(server) : []),
    '',
  ].join('\n');
}

async function serve(options: ServerOptions): Promise<void> {
  // Until it serves, and it may wait long for NATS or Redis, it has nothing to finish.
  let stop: (signal: string) => void = () => process.exit(0);
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop(name));
  const server = await (
    await import('../server')
  ).startServer({ ...options, drachtioSecret: process.env.WILCO_DRACHTIO_SECRET });
  const { config, logger, sipPort, tlsPort, httpPort } = server;
  // One faulty request must not take the calls of this process with it.
  process.on('unhandledRejection', (error) => logger.error({ err: error }, 'unhandled rejection'));
  stop = (signal) => {
    logger.info({ signal }, 'stopping');
    void server.stop().then(() => process.exit(0));
  };

  logger.info(
    { services: config.only, host: config.host, sipPort: sipPort || undefined, tlsPort, httpPort },
    'listening',
  );
  console.error(banner(server));
}

export function serveCommand(): Command {
  return new Command('serve')
    .description('run the server')
    .addOption(flag('--site <dir>', 'the site folder (default: the example site)'))
    .addOption(flag('--only <names>', 'the services to run in this process, with commas (default: all)'))
    .addOption(flag('--nats <url>', 'the NATS server; goes with --redis (default: in-process)'))
    .addOption(flag('--redis <url>', 'the Redis server; goes with --nats (default: in-process)'))
    .addOption(flag('--host <address>', 'the address to listen on (default: 127.0.0.1)'))
    .addOption(flag('--advertise <address>', 'the address written into SIP and SDP (default: the host)'))
    .addOption(flag('--sip-port <port>', 'for UDP and TCP; 0 takes a free one (default: 5060)'))
    .addOption(flag('--advertise-sip-port <port>', 'the port written into SIP (default: the SIP port)'))
    .addOption(flag('--tls-cert <file>', 'the certificate chain in PEM; turns TLS on, and is reloaded'))
    .addOption(flag('--tls-key <file>', "the certificate's private key in PEM"))
    .addOption(flag('--tls-ca <file>', "the authorities for peers' certificates (default: the public ones)"))
    .addOption(flag('--tls-port <port>', 'for TLS; 0 takes a free one (default: 5061)'))
    .addOption(flag('--advertise-tls-port <port>', 'the TLS port written into SIP (default: the TLS port)'))
    .addOption(flag('--sip-stack <name>', 'native, or drachtio for a sidecar (default: native)'))
    .addOption(
      flag(
        '--drachtio <host:port>',
        "the sidecar's admin port; its secret is WILCO_DRACHTIO_SECRET (default: 127.0.0.1:9022)",
      ),
    )
    .addOption(flag('--media-ports <a-b>', 'UDP ports for voice and floor control (default: 20000-29999)'))
    .addOption(flag('--http-port <port>', 'for health and metrics; 0 takes a free one (default: 8080)'))
    .addOption(flag('--data-dir <dir>', 'where the generated token key is kept (default: .wilco)'))
    .addOption(flag('--log-level <level>', 'debug, info, warn, error or silent (default: info)'))
    .action(serve);
}
