import { explainListenError, messageOf, StartupError, type Config, type Platform } from '@wilco/platform';
import { NativeStack, type NativeStackOptions, type SipStackOptions } from '@wilco/sip';
import { settingOfLimit, type SipSettings } from '@wilco/site';
import { CertificateFiles } from './certificate-files';
import { trustIn } from './trusted-peers';

type Listeners = Pick<SipStackOptions, 'onError' | 'onMalformed' | 'onMessage' | 'onFlowClosed'>;

function optionsOf({ config, metrics, logger }: Platform, sip: SipSettings): NativeStackOptions {
  const countLimit = metrics.counter('wilco_sip_limited_total', 'Times that a limit was passed', ['limit']);
  const countFailure = metrics.counter('wilco_sip_tls_failures_total', 'Failed TLS handshakes', [
    'direction',
  ]);
  const countUndelivered = metrics.counter('wilco_sip_undelivered_total', 'Responses and ACKs not sent');
  return {
    host: config.host,
    port: config.sipPort,
    advertisedHost: config.advertise,
    advertisedPort: config.advertiseSipPort,
    tls: {
      port: config.tlsPort,
      advertisedPort: config.advertiseTlsPort,
      trustedNames: sip.trustedCertificates,
    },
    limits: sip.limits,
    isExempt: trustIn(sip),
    onLimit: (name, flow) => {
      const limit = settingOfLimit(name);
      countLimit({ limit });
      logger.debug({ limit, address: flow?.address }, 'limit passed');
    },
    onUndelivered: (error) => {
      countUndelivered({});
      logger.debug({ cause: messageOf(error) }, 'a response or ACK could not be sent');
    },
    onHandshakeFailure: ({ message }, { address, port, serverName }) => {
      const direction = serverName === undefined ? 'in' : 'out';
      countFailure({ direction });
      // Anyone can fail a handshake with us, and must not fill the log by it.
      logger[direction === 'in' ? 'debug' : 'warn'](
        { address, port, serverName, cause: message },
        'TLS handshake failed',
      );
    },
  };
}

/** The native stack as the flags and the site set it up: with its certificates, its limits and their metrics. */
export class EdgeNativeStack extends NativeStack {
  private readonly config: Config;
  private readonly files: CertificateFiles;

  constructor(
    platform: Platform,
    private readonly sip: SipSettings,
    listeners: Listeners,
  ) {
    super({ ...optionsOf(platform, sip), ...listeners });
    const { config, logger, metrics } = platform;
    this.config = config;
    this.files = new CertificateFiles(config, logger, (credentials) => this.useCredentials(credentials));
    metrics.gauge('wilco_sip_transactions', 'Open SIP transactions', () => this.transactions);
    metrics.gauge('wilco_sip_connections', 'Open TCP and TLS connections', () => this.connections);
    if (config.tlsCert === undefined) return;
    metrics.gauge(
      'wilco_sip_tls_certificate_expiry_seconds',
      'When the certificate in use expires, in Unix time',
      () => Date.parse(this.files.certificate?.validTo ?? '') / 1000,
    );
  }

  override async start(): Promise<void> {
    const { host, tlsPort, tlsCa } = this.config;
    if (this.sip.trustedCertificates.length > 0 && tlsCa === undefined) {
      throw new StartupError(
        'sip.trustedCertificates needs --tls-ca, the authority that signs those certificates',
      );
    }
    await this.files.start();
    await super.start().catch((error: { port?: number }) => {
      this.files.stop();
      throw tlsPort && error.port === tlsPort
        ? explainListenError(error, host, tlsPort, '--tls-port')
        : error;
    });
  }

  override close(): Promise<void> {
    this.files.stop();
    return super.close();
  }
}
