import type { GroupDocument, ServiceConfiguration, User } from '@wilco/mcptt';
import type { SipLimits } from '@wilco/sip';
import type { JSONWebKeySet } from 'jose';
import type { AffiliationSettings, CallSettings } from './call-settings';
import type { DigestSettings } from './digest-settings';
import type { MediaSettings } from './media-settings';
import type { SiteFault } from './site-error';

export type KeySource =
  | { readonly kind: 'inline'; readonly jwks: JSONWebKeySet }
  | { readonly kind: 'url'; readonly url: string }
  | { readonly kind: 'generated' };

export interface AuthSettings {
  readonly issuer: string;
  readonly audience?: string;
  readonly keys: KeySource;
}

/** Normalised URIs. */
export interface PublicServiceIdentities {
  readonly participating: string;
  readonly preEstablished: string;
  readonly terminating: string;
  readonly controlling: string;
  readonly nonControlling: string;
  readonly privateCall: string;
  readonly firstToAnswer: string;
}

/** Each lifts a refusal that the standard prescribes. */
export interface Tolerances {
  readonly missingFeatureTags: boolean;
  readonly wrongGroupKind: boolean;
  readonly shortExpires: boolean;
  readonly missingSettings: boolean;
}

export interface SipSettings {
  /** Addresses or CIDR ranges, for `AddressRanges`. */
  readonly trustedPeers: string[];
  /** DNS names: a peer whose TLS certificate has one is trusted too. */
  readonly trustedCertificates: string[];
  /** Only those that are set. */
  readonly limits: Partial<SipLimits>;
  readonly outboundProxy?: string;
  /** Set when direct clients must prove a password as well as a token. */
  readonly digest?: DigestSettings;
  readonly strict: boolean;
  readonly tolerate: Tolerances;
  readonly sessionExpiresSeconds: number;
  readonly minSessionExpiresSeconds: number;
}

export interface Partner {
  readonly domain: string;
  readonly address: string;
  readonly mutualAid: 'none' | 'untrusted' | 'trusted';
}

export interface SiteSettings {
  readonly domain: string;
  readonly auth: AuthSettings;
  readonly psi: PublicServiceIdentities;
  readonly sip: SipSettings;
  readonly calls: CallSettings;
  readonly affiliation: AffiliationSettings;
  readonly media: MediaSettings;
  readonly partners: Partner[];
}

export interface Site {
  /** Absolute. */
  readonly directory: string;
  readonly settings: SiteSettings;
  readonly users: User[];
  readonly groups: GroupDocument[];
  readonly serviceConfiguration: ServiceConfiguration;
  readonly warnings: SiteFault[];
}
