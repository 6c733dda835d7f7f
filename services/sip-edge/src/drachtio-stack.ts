import { StartupError, type Platform } from '@wilco/platform';
import { DrachtioStack, formatHostPort, parseUri, SidecarMismatchError } from '@wilco/sip';
import type { DrachtioStackOptions, LimitName } from '@wilco/sip';
import { settingOfLimit, type SipSettings } from '@wilco/site';

type Listeners = Pick<DrachtioStackOptions, 'onError' | 'onMalformed' | 'onMessage'>;

/** The others are about sockets and transactions, which are the sidecar's. */
const HONOURED_LIMITS: readonly LimitName[] = ['messageBytes', 'headers', 'udpRequestBytes'];
/** The sidecar holds every session to the floor of RFC 4028 4. */
const LEAST_SESSION_SECONDS = 90;

function usesTls(text = ''): boolean {
  const uri = parseUri(text);
  return uri?.scheme === 'sips' || uri?.parameters.transport?.toLowerCase() === 'tls';
}

/** What the site asks for that this stack cannot do. */
function unhonoured(sip: SipSettings): string[] {
  const limits = (Object.keys(sip.limits) as LimitName[]).filter((name) => !HONOURED_LIMITS.includes(name));
  return [
    ...limits.map((name) => `sip.limits.${settingOfLimit(name)}`),
    ...(sip.trustedCertificates.length > 0 ? ['sip.trustedCertificates'] : []),
    ...(usesTls(sip.outboundProxy) ? ['sip.outboundProxy over TLS'] : []),
    ...(sip.minSessionExpiresSeconds < LEAST_SESSION_SECONDS
      ? [`sip.minSessionExpiresSeconds below ${LEAST_SESSION_SECONDS}`]
      : []),
  ];
}

/** The drachtio stack as the flags and the site set it up. The process is ready only while its sidecar is there. */
export class EdgeDrachtioStack extends DrachtioStack {
  private readonly sidecar: string;

  constructor(
    platform: Platform,
    private readonly sip: SipSettings,
    listeners: Listeners,
  ) {
    const { config, logger, metrics } = platform;
    const sidecar = formatHostPort(config.drachtio);
    super({
      host: config.advertise,
      port: config.sipPort,
      control: { ...config.drachtio, secret: config.drachtioSecret ?? '' },
      limits: sip.limits,
      onAvailability: (cause) =>
        cause === undefined
          ? logger.info({ sidecar }, 'drachtio is connected')
          : logger.warn({ sidecar, cause }, 'drachtio is away'),
      ...listeners,
    });
    this.sidecar = sidecar;
    platform.needs(() => this.away && `drachtio is not connected: ${this.away}`);
    metrics.gauge('wilco_sip_drachtio_connected', 'Whether the sidecar is there', () => Number(!this.away));
  }

  override async start(): Promise<void> {
    const faults = unhonoured(this.sip).map(
      (what) => `${what} needs --sip-stack native: drachtio cannot do it`,
    );
    if (faults.length > 0) throw new StartupError(faults.join('\n'));
    await super.start().catch((error: unknown) => {
      if (!(error instanceof SidecarMismatchError)) throw error;
      const advice =
        error.setting === 'secret'
          ? 'WILCO_DRACHTIO_SECRET must be its DRACHTIO_SECRET'
          : '--advertise and --sip-port must be its SIP address';
      throw new StartupError(`cannot use drachtio at ${this.sidecar}, as ${error.message}: ${advice}`);
    });
  }
}
