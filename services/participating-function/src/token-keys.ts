import { messageOf, StartupError, type Platform, type RecordHost } from '@wilco/platform';
import { verificationKeys, type KeyKeeper, type SiteSettings, type VerificationKeys } from '@wilco/site';

type KeySet = Parameters<KeyKeeper['keep']>[0];

/** A key that the issuer withdraws is believed for this long at most, while the issuer answers. */
const RENEW_MS = 300_000;
const KEPT_MS = 30 * 86_400_000;

/** The record's id is the URL. With it, a replica that starts while the issuer is down still has the keys. */
function keeperFor(platform: Platform, url: string): KeyKeeper {
  const records: RecordHost<'issuer-keys', KeySet> = platform.host({
    kind: 'issuer-keys',
    format: 1,
    onTimer: (step) => step.end(),
  });
  return {
    recall: () => records.apply(url, (step) => step.state),
    keep: (jwks) =>
      records.apply(url, (step) => {
        step.state = jwks;
        step.setTimer('expiry', step.now + KEPT_MS);
      }),
    report: (error) =>
      platform.logger.warn({ cause: messageOf(error) }, "the issuer's keys were not renewed"),
  };
}

/** The keys that access tokens are verified with. Those at a URL are fetched now, and then every five minutes. */
export class TokenKeys {
  private readonly timer: NodeJS.Timeout;

  constructor(readonly keys: VerificationKeys) {
    // The keeper reports a failure.
    const renew = (): void => void keys.renew?.().catch(() => undefined);
    this.timer = setInterval(renew, RENEW_MS).unref();
    renew();
  }

  static async open(platform: Platform, settings: SiteSettings): Promise<TokenKeys> {
    const source = settings.auth.keys;
    const keeper = source.kind === 'url' ? keeperFor(platform, source.url) : undefined;
    const keys = await verificationKeys(settings, platform.config.dataDir, keeper).catch((error) => {
      throw new StartupError(`the token key cannot be kept in --data-dir: ${messageOf(error)}`);
    });
    return new TokenKeys(keys);
  }

  onApplicationShutdown(): void {
    clearInterval(this.timer);
  }
}
