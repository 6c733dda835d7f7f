import { describe, expect, it } from 'vitest';
import { targetOf } from './target';

describe('targetOf', () => {
  it.each([
    ['sip:a@Host.invalid', { host: 'host.invalid', port: 5060, transport: undefined }],
    ['sip:[::1]:5070;transport=TCP', { host: '::1', port: 5070, transport: 'tcp' }],
    ['sip:host.invalid;maddr=10.9.9.9', { host: 'host.invalid', port: 5060, transport: undefined }],
  ])('finds where %s leads', (uri, target) => {
    expect(targetOf(uri)).toEqual(target);
  });

  it('never sends in the clear what asks for TLS', () => {
    expect(targetOf('sips:host.invalid;transport=tcp')).toEqual(new Error('Unsupported transport'));
  });
});
