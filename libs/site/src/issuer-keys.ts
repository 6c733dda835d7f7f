import { setTimeout as delay } from 'node:timers/promises';
import { createRemoteJWKSet, type JSONWebKeySet } from 'jose';

/** Where the last good key set outlives this process. */
export interface KeyKeeper {
  recall(): Promise<JSONWebKeySet | undefined>;
  keep(jwks: JSONWebKeySet): Promise<void>;
  /** A fetch failed, or the keeper did. */
  report(error: unknown): void;
}

/** Anyone can send a token with an unknown key, and must not be able to flood the issuer by that. */
const FETCH_SPACING_MS = 1000;

/** The keys at an issuer's URL. The last good set serves for as long as the issuer is down. */
export class IssuerKeys {
  private readonly remote: ReturnType<typeof createRemoteJWKSet>;
  private known: JSONWebKeySet | undefined;
  private fetching: Promise<JSONWebKeySet> | undefined;
  private nextFetchAt = 0;

  constructor(
    url: string,
    private readonly keeper?: KeyKeeper,
  ) {
    this.remote = createRemoteJWKSet(new URL(url));
  }

  /** Waits for the issuer only if no keys have ever been had. */
  async current(): Promise<JSONWebKeySet> {
    if (this.known) return this.known;
    const kept = await this.keeper?.recall().catch((error) => void this.keeper?.report(error));
    return (this.known ??= kept) ?? this.renew();
  }

  /** One fetch serves all who wait for it. */
  renew(): Promise<JSONWebKeySet> {
    return (this.fetching ??= this.fetch().finally(() => (this.fetching = undefined)));
  }

  private async fetch(): Promise<JSONWebKeySet> {
    await delay(Math.max(this.nextFetchAt - performance.now(), 0));
    this.nextFetchAt = performance.now() + FETCH_SPACING_MS;
    try {
      await this.remote.reload();
      const jwks = this.remote.jwks();
      // An issuer that is half started may publish none, which must not lock everyone out.
      if (!jwks?.keys.length) throw new Error('the key set is empty');
      this.known = jwks;
      await this.keeper?.keep(jwks).catch((error) => this.keeper?.report(error));
      return jwks;
    } catch (error) {
      this.keeper?.report(error);
      throw error;
    }
  }
}
