import { expect, it } from 'vitest';
import { contactHeader } from './edge';

function uriFor({ transport, via = 'flow', contact, outboundProxy, ...ports }) {
  const edge = { host: '::1', port: 5060, tlsPort: 5061, settings: { sip: { outboundProxy } }, ...ports };
  return /<(.*?)>/.exec(contactHeader(edge, { route: { via, flow: { transport }, contact } })[1])[1];
}

it.each([
  [{ transport: 'udp' }, 'sip:wilco@[::1]:5060'],
  [{ transport: 'tcp' }, 'sip:wilco@[::1]:5060;transport=tcp'],
  [{ transport: 'tls' }, 'sip:wilco@[::1]:5061;transport=tls'],
  [{ transport: 'tls', contact: 'sips:ann@handset.invalid' }, 'sips:wilco@[::1]:5061'],
  [{ transport: 'udp', via: 'core', outboundProxy: 'sips:core.invalid' }, 'sips:wilco@[::1]:5061'],
  [{ transport: 'udp', outboundProxy: 'sips:core.invalid' }, 'sip:wilco@[::1]:5060'],
  [
    { transport: 'udp', via: 'core', outboundProxy: 'sips:core.invalid', tlsPort: undefined },
    'sip:wilco@[::1]:5060',
  ],
])('names the listener that suits %j', (route, uri) => {
  expect(uriFor(route)).toBe(uri);
});
