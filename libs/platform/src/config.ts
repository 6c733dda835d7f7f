import { isIP } from 'node:net';
import { SERVICE_NAMES } from '@wilco/contracts';
import { z } from 'zod';
import { StartupError } from './errors';
import { LOG_LEVELS } from './logger';

const address = z
  .string()
  .transform((text) => (text === 'localhost' ? '127.0.0.1' : text))
  .refine((text) => isIP(text) !== 0, 'must be an IP address');

const port = z
  .string()
  .refine((text) => /^\d+$/.test(text) && Number(text) <= 65535, 'must be a port from 0 to 65535')
  .transform(Number);

const reachablePort = port.refine((number) => number !== 0, 'must be a port from 1 to 65535');

const TLS_PORT = 5061;

const hostAndPort = z
  .string()
  .transform((text) => /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d+)$/i.exec(text) ?? [])
  .transform(([, ipv6, name, digits]) => ({ host: ipv6 ?? name ?? '', port: Number(digits) }))
  .refine(({ port }) => port >= 1 && port <= 65535, 'must be a host and a port, such as 127.0.0.1:9022');

const portRange = z
  .string()
  .regex(/^\d+-\d+$/, 'must be a range such as 20000-29999')
  .transform((text) => ({ first: Number(text.split('-')[0]), last: Number(text.split('-')[1]) }))
  .refine(({ first, last }) => first >= 1 && last <= 65535, 'must lie within 1-65535')
  .refine(
    ({ first, last }) => last - first >= 7,
    'must rise and hold at least 8 ports, 4 for each participant',
  );

const serviceList = z
  .string()
  .transform((text) => text.split(',').map((name) => name.trim()))
  .pipe(z.array(z.enum(SERVICE_NAMES, `takes names from: ${SERVICE_NAMES.join(', ')}`)))
  .transform((names) => SERVICE_NAMES.filter((name) => names.includes(name)));

const url = (...schemes: string[]): z.ZodType<string, string> =>
  z
    .string()
    .refine(
      (text) => URL.canParse(text) && schemes.includes(new URL(text).protocol.slice(0, -1)),
      `must be a URL that starts with ${schemes.map((scheme) => `${scheme}://`).join(' or ')}`,
    );

const configSchema = z.object({
  only: serviceList.prefault(SERVICE_NAMES.join(',')),
  nats: url('nats').optional(),
  redis: url('redis', 'rediss').optional(),
  host: address.default('127.0.0.1'),
  advertise: address.optional(),
  sipPort: port.default(5060),
  advertiseSipPort: reachablePort.optional(),
  tlsCert: z.string().optional(),
  tlsKey: z.string().optional(),
  tlsCa: z.string().optional(),
  /** Set whenever there is a certificate. */
  tlsPort: port.optional(),
  advertiseTlsPort: reachablePort.optional(),
  sipStack: z.enum(['native', 'drachtio'], 'must be native or drachtio').default('native'),
  drachtio: hostAndPort.prefault('127.0.0.1:9022'),
  /** From the environment alone, since a flag shows in the list of processes. */
  drachtioSecret: z.string().optional(),
  mediaPorts: portRange.prefault('20000-29999'),
  httpPort: port.default(8080),
  dataDir: z.string().default('.wilco'),
  logLevel: z.enum(LOG_LEVELS, `must be one of: ${LOG_LEVELS.join(', ')}`).default('info'),
});

export type RawConfig = { [Name in keyof z.input<typeof configSchema>]?: string | undefined };
export type Config = Readonly<z.output<typeof configSchema> & { advertise: string }>;

const flagOf = (name: PropertyKey | undefined): string =>
  `--${String(name).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

const NATIVE_ONLY = [
  'advertiseSipPort',
  'tlsCert',
  'tlsKey',
  'tlsCa',
  'tlsPort',
  'advertiseTlsPort',
] as const;

function checkStack(flags: z.output<typeof configSchema>, raw: RawConfig): void {
  if (!flags.only.includes('sip-edge')) return;
  if (flags.sipStack === 'native') {
    if (raw.drachtio) throw new StartupError('--drachtio needs --sip-stack drachtio');
    return;
  }
  const unhonoured = NATIVE_ONLY.find((name) => flags[name] !== undefined);
  if (unhonoured)
    throw new StartupError(`${flagOf(unhonoured)} needs --sip-stack native: drachtio cannot do it`);
  if (flags.drachtioSecret === undefined) {
    throw new StartupError("--sip-stack drachtio needs the sidecar's secret in WILCO_DRACHTIO_SECRET");
  }
  // These divide the commands of the control protocol.
  if (/[|\r\n]/.test(flags.drachtioSecret)) {
    throw new StartupError('WILCO_DRACHTIO_SECRET must hold neither a line break nor a vertical bar');
  }
}

function tlsPortOf(flags: z.output<typeof configSchema>): number | undefined {
  if ((flags.tlsCert === undefined) !== (flags.tlsKey === undefined)) {
    throw new StartupError('--tls-cert and --tls-key go together: give both, or neither to do without TLS');
  }
  if (flags.tlsCert === undefined) {
    const idle = (['tlsPort', 'advertiseTlsPort'] as const).find((name) => flags[name] !== undefined);
    if (idle) throw new StartupError(`${flagOf(idle)} needs a certificate: give --tls-cert and --tls-key`);
    return undefined;
  }
  const { tlsPort = TLS_PORT, sipPort } = flags;
  if (tlsPort !== 0 && tlsPort === sipPort) {
    throw new StartupError(`--sip-port and --tls-port are both ${tlsPort}: change one of them`);
  }
  return tlsPort;
}

/** Validates the flags of `wilco serve`. An empty value counts as unset. Values may be secret and are not echoed. */
export function parseConfig(raw: RawConfig): Config {
  const parsed = configSchema.safeParse(Object.fromEntries(Object.entries(raw).filter(([, value]) => value)));
  if (!parsed.success) {
    throw new StartupError(
      parsed.error.issues.map(({ path, message }) => `${flagOf(path[0])} ${message}`).join('\n'),
    );
  }
  checkStack(parsed.data, raw);
  const config = {
    ...parsed.data,
    advertise: parsed.data.advertise ?? parsed.data.host,
    tlsPort: tlsPortOf(parsed.data),
  };
  if ((config.nats === undefined) !== (config.redis === undefined)) {
    throw new StartupError('--nats and --redis go together: give both, or neither to run in one process');
  }
  const facesClients = config.only.includes('sip-edge') || config.only.includes('media');
  if (facesClients && /^[0:.]+$/.test(config.advertise)) {
    throw new StartupError(
      `clients cannot send to ${config.advertise}: name this machine's address with --advertise`,
    );
  }
  return config;
}
