import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Origin } from '@wilco/contracts';
import type { Platform } from '@wilco/platform';
import { digestAlgorithmOf, digestChallenge, digestResponse, headerLines, parseDigest } from '@wilco/sip';
import type { DigestParameters, SipHeader, SipRequest } from '@wilco/sip';
import type { DigestSettings } from '@wilco/site';
import { LRUCache } from 'lru-cache';
import type { Reply } from './domain/reply';

const NONCE_MS = 300_000;
/** Wrong passwords for one identity from one address, after which it must wait. */
const MOST_GUESSES = 10;
const WAIT_SECONDS = 60;

function isSame(one: string, other: string): boolean {
  const [a, b] = [Buffer.from(one), Buffer.from(other)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/**
 * RFC 3261 22.4 for direct clients. A nonce is signed and not stored, so a challenge leaves no state. It is good
 * only on the flow that got it, and each response only once, so overheard credentials are of no use.
 */
export class DigestAuthenticator {
  private readonly secret = randomBytes(32);
  private readonly spent = new LRUCache<string, true>({ max: 100_000, ttl: NONCE_MS });
  private readonly guesses = new LRUCache<string, number>({ max: 100_000, ttl: WAIT_SECONDS * 1000 });

  constructor(
    private readonly settings: DigestSettings,
    private readonly logger: Platform['logger'],
  ) {}

  /** Nothing if the request proves the password of the origin's public identity. */
  refuse(request: SipRequest, origin: Origin, now = Date.now()): Reply | undefined {
    const credentials = headerLines(request, 'Authorization')
      .map(parseDigest)
      .find((one) => one?.get('realm') === this.settings.realm);
    // TS 24.229 5.1.1.2: an IMS client's first REGISTER has credentials with an empty response.
    if (!credentials?.get('response')) return this.challenge(origin, now, false);

    // The nonce comes first: a sender who cannot get our challenges must not be able to try passwords.
    const nonce = credentials.get('nonce') ?? '';
    const issuedAt = parseInt(nonce);
    if (!isSame(nonce, this.nonceFor(origin, issuedAt)) || now - issuedAt > NONCE_MS) {
      return this.challenge(origin, now, true);
    }
    const response = credentials.get('response')?.toLowerCase() ?? '';
    if (this.spent.has(response)) return this.challenge(origin, now, true);

    const { publicIdentity, route } = origin;
    const guesser = `${route.flow.address} ${publicIdentity}`;
    const guesses = this.guesses.get(guesser) ?? 0;
    if (guesses >= MOST_GUESSES) return { status: 503, headers: [['Retry-After', String(WAIT_SECONDS)]] };
    if (this.isProof(credentials, request, origin)) return void this.spent.set(response, true);
    this.guesses.set(guesser, guesses + 1);
    this.logger.info({ publicIdentity, address: route.flow.address }, 'wrong SIP credentials');
    return { status: 403 };
  }

  private isProof(credentials: DigestParameters, { method }: SipRequest, origin: Origin): boolean {
    const account = this.settings.accounts.of(origin.publicIdentity);
    const algorithm = digestAlgorithmOf(credentials);
    if (!account || !algorithm || !this.settings.algorithms.includes(algorithm)) return false;
    const username = credentials.get('username') ?? '';
    const expected = digestResponse(algorithm, credentials, method, { username, password: account.password });
    const response = credentials.get('response')?.toLowerCase() ?? '';
    return isSame(response, expected) && account.usernames.includes(username);
  }

  private nonceFor({ route: { flow } }: Origin, issuedAt: number): string {
    const signed = [issuedAt, flow.transport, flow.address, flow.port, flow.connection].join(' ');
    return `${issuedAt}.${createHmac('sha256', this.secret).update(signed).digest('hex').slice(0, 32)}`;
  }

  private challenge(origin: Origin, now: number, stale: boolean): Reply {
    const { realm, algorithms } = this.settings;
    const nonce = this.nonceFor(origin, now);
    const headers = algorithms.map((algorithm): SipHeader => [
      'WWW-Authenticate',
      digestChallenge({ realm, nonce, algorithm }, stale),
    ]);
    return { status: 401, headers };
  }
}
