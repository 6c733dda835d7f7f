import { describe, expect, it } from 'vitest';
import { closestName } from './closest-name';

const KNOWN = ['domain', 'members', 'trustedPeers'];

describe('the closest name', () => {
  it.each([
    ['a swap', 'domian', 'domain'],
    ['a missing letter', 'member', 'members'],
    ['case and separators', 'TRUSTED_PEERS', 'trustedPeers'],
    ['two slips in a long name', 'trustdPeer', 'trustedPeers'],
  ])('is found despite %s', (_, written, meant) => {
    expect(closestName(written, KNOWN)).toBe(meant);
  });

  it('is not guessed for an unrelated word', () => {
    expect(closestName('remain', KNOWN)).toBeUndefined();
  });
});
