import { readFile } from 'node:fs/promises';
import type { ClientOptions, Position } from '@wilco/client';
import {
  domainOf,
  FormatError,
  memberOf,
  toGroupId,
  toMcpttId,
  type GroupId,
  type McpttId,
} from '@wilco/mcptt';
import { parseHostPort, readCertificates, type TransportName } from '@wilco/sip';
import { loadSite, uriOfName, type Site } from '@wilco/site';
import { EXAMPLE_SITE } from '../package-files';
import { resolveUser, tokenFor } from '../tokens';
import { UsageError } from '../usage-error';

export interface ClientFlags {
  readonly server: string;
  readonly transport: TransportName;
  readonly ca?: string;
  readonly site?: string;
  readonly dataDir: string;
  readonly token?: string;
  readonly sipUser?: string;
  readonly sipPassword?: string;
  readonly group?: string;
  readonly audio?: string;
  readonly save?: string;
  readonly location?: string;
  readonly priority?: string;
  readonly whenBusy: 'deny' | 'queue';
  readonly answerMode: 'automatic' | 'manual';
}

/** Who logs on where, and to which groups. */
export interface Plan {
  readonly site: Site;
  readonly options: ClientOptions;
  /** The one to talk on comes first. */
  readonly groups: readonly GroupId[];
  readonly position: Position | undefined;
  /** Of floor requests. */
  readonly priority: number | undefined;
}

const SIP_PORTS = { udp: 5060, tcp: 5060, tls: 5061 };

function serverOf({ server, transport }: ClientFlags): ClientOptions['server'] {
  const { host, port = SIP_PORTS[transport] } = parseHostPort(server) ?? {};
  if (!host || port === 0)
    throw new UsageError('--server must be HOST or HOST:PORT, such as 127.0.0.1:5060 or [::1]:5060');
  return { host, port };
}

async function authoritiesOf({ ca, transport }: ClientFlags): Promise<string | undefined> {
  if (!ca) return undefined;
  if (transport !== 'tls') throw new UsageError('--ca is for TLS: add --transport tls');
  try {
    const pem = await readFile(ca, 'utf8');
    readCertificates(pem);
    return pem;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new UsageError(`--ca ${ca}: ${code === undefined ? message : `cannot be read (${code})`}`);
  }
}

export function identityOf<Id>(name: string, domain: string, convert: (uri: string) => Id): Id {
  try {
    return convert(uriOfName(name, domain));
  } catch (error) {
    throw error instanceof FormatError ? new UsageError(error.message) : error;
  }
}

export function positionOf(text: string): Position {
  const [, north, east] = /^([+-]?\d+(?:\.\d+)?)[,\s]+([+-]?\d+(?:\.\d+)?)$/.exec(text.trim()) ?? [];
  const [latitude, longitude] = [Number(north), Number(east)];
  if (Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180) return { latitude, longitude };
  throw new UsageError('a location is LATITUDE,LONGITUDE in degrees, such as 51.5074,-0.1278');
}

function priorityOf({ priority }: ClientFlags): number | undefined {
  if (!priority) return undefined;
  if (/^\d+$/.test(priority) && Number(priority) >= 1 && Number(priority) <= 255) return Number(priority);
  throw new UsageError('--priority must be a whole number from 1 to 255');
}

export async function planOf(name: string, flags: ClientFlags): Promise<Plan> {
  const server = serverOf(flags);
  const site = await loadSite(flags.site || EXAMPLE_SITE);
  const { settings } = site;
  // With a token of their own, the user may belong to a server whose site is not at hand.
  const user: McpttId = flags.token ? identityOf(name, settings.domain, toMcpttId) : resolveUser(site, name);
  const isOfSite = site.users.some(({ id }) => id === user);
  const domain = isOfSite ? settings.domain : (domainOf(user) ?? settings.domain);
  const chosen = flags.group ? [identityOf(flags.group, domain, toGroupId)] : [];
  const memberships = site.groups.filter((group) => memberOf(group, user)).map(({ id }) => id);
  return {
    site,
    groups: [...new Set([...chosen, ...memberships])],
    position: flags.location ? positionOf(flags.location) : undefined,
    priority: priorityOf(flags),
    options: {
      queueing: flags.whenBusy === 'queue',
      resourcePriority: site.serviceConfiguration.resourcePriority,
      server,
      domain,
      transport: flags.transport,
      ca: await authoritiesOf(flags),
      answerMode: flags.answerMode,
      publicIdentity: user,
      token: flags.token || (await tokenFor(site, flags.dataDir, user)),
      serviceIdentity: domain === settings.domain ? settings.psi.participating : undefined,
    },
  };
}
