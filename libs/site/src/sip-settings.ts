import { addressRange, sipAddress } from './network-values';
import type { SipSettings, Tolerances } from './site';
import type { Field } from './yaml/field';
import { keysOf } from './yaml/keys';
import { boolean, integer, MAX_SECONDS } from './yaml/scalars';

/** RFC 4028 4. */
const SESSION_EXPIRES_SECONDS = { recommended: 1800, least: 90 };

function readTolerances(field: Field, strict: boolean): Tolerances {
  const tolerate = keysOf(field, ['missingFeatureTags', 'wrongGroupKind', 'shortExpires']);
  const isOn = (setting: Field): boolean => {
    const wanted = setting.value(boolean) ?? false;
    if (wanted && strict) setting.warn('has no effect while sip.strict is true');
    return wanted && !strict;
  };
  return {
    missingFeatureTags: isOn(tolerate.missingFeatureTags),
    wrongGroupKind: isOn(tolerate.wrongGroupKind),
    shortExpires: isOn(tolerate.shortExpires),
  };
}

export function readSipSettings(field: Field): SipSettings {
  const sip = keysOf(field, [
    'trustedPeers',
    'outboundProxy',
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
    outboundProxy: sip.outboundProxy.value(sipAddress),
    strict,
    tolerate: readTolerances(sip.tolerate, strict),
    sessionExpiresSeconds: interval,
    minSessionExpiresSeconds: minimum,
  };
}
