import { describe, expect, it } from 'vitest';
import { AddressRanges } from './address-ranges';

describe('address ranges', () => {
  const ranges = new AddressRanges(['192.0.2.7', '10.8.0.0/16', '2001:db8::/32']);

  it.each(['192.0.2.7', '10.8.255.1', '::ffff:10.8.0.1', '2001:DB8::1', '[2001:db8::1]'])(
    'include %s',
    (address) => {
      expect(ranges.includes(address)).toBe(true);
    },
  );

  it.each(['192.0.2.8', '10.9.0.1', '2001:db9::1', 'core.example', '012.8.0.1', ''])(
    'leave out "%s"',
    (address) => {
      expect(ranges.includes(address)).toBe(false);
    },
  );

  it.each(['10.8', '10.8.0.0/33', '10.8.0.0/', '::/129'])('cannot be made from %s', (range) => {
    expect(() => new AddressRanges([range])).toThrow('is not an IP address or a range');
  });
});
