import { readDigestSettings } from './digest-settings';
import type { Findings } from './findings';
import { addressRange, sipAddress } from './network-values';
import { readSipLimits } from './sip-limits';
import type { SipSettings, Tolerances } from './site';
import type { Field } from './yaml/field';
import { keysOf } from './yaml/keys';
import { boolean, integer, MAX_SECONDS, mustBe, type Parser } from './yaml/scalars';

/** RFC 4028 4. */
const SESSION_EXPIRES_SECONDS = { recommended: 1800, least: 90 };

const certificateName: Parser<string> = (text) => {
  if (!/^([\w-]+\.)*[\w-]*[a-z][\w-]*$/i.test(text)) {
    throw mustBe('a DNS name with no wildcard, such as core.example.org', text);
  }
  return text.toLowerCase();
};

function readTolerances(field: Field, strict: boolean): Tolerances {
  const tolerate = keysOf(field, ['missingFeatureTags', 'wrongGroupKind', 'shortExpires', 'missingSettings']);
  const isOn = (setting: Field): boolean => {
    const wanted = setting.value(boolean) ?? false;
    if (wanted && strict) setting.warn('has no effect while sip.strict is true');
    return wanted && !strict;
  };
  return {
    missingFeatureTags: isOn(tolerate.missingFeatureTags),
    wrongGroupKind: isOn(tolerate.wrongGroupKind),
    shortExpires: isOn(tolerate.shortExpires),
    missingSettings: isOn(tolerate.missingSettings),
  };
}

export async function readSipSettings(
  field: Field,
  domain: string,
  findings: Findings,
): Promise<SipSettings> {
  const sip = keysOf(field, [
    'trustedPeers',
    'trustedCertificates',
    'limits',
    'outboundProxy',
    'digest',
    'strict',
    'tolerate',
    'sessionExpiresSeconds',
    'minSessionExpiresSeconds',
  ]);
  const { recommended, least } = SESSION_EXPIRES_SECONDS;
  const strict = sip.strict.value(boolean) ?? false;
  const interval = sip.sessionExpiresSeconds.value(integer(1, MAX_SECONDS)) ?? recommended;
  const minimum = sip.minSessionExpiresSeconds.value(integer(1, MAX_SECONDS)) ?? least;
  if (minimum < least) sip.minSessionExpiresSeconds.warn(`RFC 4028 allows no less than ${least}`);
  if (interval < minimum) {
    sip.sessionExpiresSeconds.fault(`${interval} is less than minSessionExpiresSeconds (${minimum})`);
  }
  return {
    trustedPeers: sip.trustedPeers.list(addressRange),
    trustedCertificates: sip.trustedCertificates.list(certificateName),
    limits: readSipLimits(sip.limits),
    outboundProxy: sip.outboundProxy.value(sipAddress),
    digest: await readDigestSettings(sip.digest, domain, findings),
    strict,
    tolerate: readTolerances(sip.tolerate, strict),
    sessionExpiresSeconds: interval,
    minSessionExpiresSeconds: minimum,
  };
}
