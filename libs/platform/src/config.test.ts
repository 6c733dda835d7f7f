import { expect, test } from 'vitest';
import { parseConfig } from './config';

const ON_DRACHTIO = { sipStack: 'drachtio', drachtioSecret: 'secret' };

test('has the documented defaults, also for values that are empty', () => {
  expect(parseConfig({ host: '', sipPort: undefined })).toMatchObject({
    host: '127.0.0.1',
    advertise: '127.0.0.1',
    sipPort: 5060,
    httpPort: 8080,
    mediaPorts: { first: 20000, last: 29999 },
    dataDir: '.wilco',
  });
  expect(parseConfig({}).only).toHaveLength(7);
});

test('listens for TLS on 5061 once there is a certificate', () => {
  expect(parseConfig({ tlsCa: 'ca.pem' }).tlsPort).toBeUndefined();
  expect(parseConfig({ tlsCert: 'cert.pem', tlsKey: 'key.pem' }).tlsPort).toBe(5061);
});

test('takes localhost for the loopback address', () => {
  expect(parseConfig({ host: 'localhost' }).advertise).toBe('127.0.0.1');
});

test('starts services after those that they depend on, once each', () => {
  expect(parseConfig({ only: 'sip-edge, media,sip-edge' }).only).toEqual(['media', 'sip-edge']);
});

test.each([
  [{ sipPort: '65536' }, '--sip-port must be a port'],
  [{ httpPort: '80a' }, '--http-port must be a port'],
  [{ only: 'edge' }, '--only takes names from'],
  [{ mediaPorts: '3000-2000' }, '--media-ports must rise'],
  [{ mediaPorts: '60000-70000' }, '--media-ports must lie within'],
  [{ host: '300.1.1.1' }, '--host must be an IP address'],
  [{ host: '0.0.0.0' }, '--advertise'],
  [{ host: '::' }, '--advertise'],
  [{ sipStack: 'other' }, '--sip-stack must be native or drachtio'],
  [{ drachtio: '127.0.0.1:9022' }, '--drachtio needs --sip-stack drachtio'],
  [{ sipStack: 'drachtio' }, 'WILCO_DRACHTIO_SECRET'],
  [{ ...ON_DRACHTIO, drachtioSecret: 'a|b' }, /^WILCO_DRACHTIO_SECRET must hold neither [a-z ]+$/],
  [{ ...ON_DRACHTIO, drachtio: '127.0.0.1' }, '--drachtio must be a host and a port'],
  [{ ...ON_DRACHTIO, drachtio: '127.0.0.1:0' }, '--drachtio must be a host and a port'],
  [{ ...ON_DRACHTIO, tlsCert: 'a.pem', tlsKey: 'b.pem' }, '--tls-cert needs --sip-stack native'],
  [{ ...ON_DRACHTIO, advertiseSipPort: '5070' }, '--advertise-sip-port needs --sip-stack native'],
  [{ nats: 'nats://127.0.0.1' }, '--nats and --redis go together'],
  [{ tlsCert: 'cert.pem' }, '--tls-cert and --tls-key go together'],
  [{ tlsKey: 'key.pem' }, '--tls-cert and --tls-key go together'],
  [{ tlsPort: '5061' }, '--tls-port needs a certificate'],
  [{ advertiseTlsPort: '443' }, '--advertise-tls-port needs a certificate'],
  [{ tlsCert: 'cert.pem', tlsKey: 'key.pem', sipPort: '5061' }, '--sip-port and --tls-port are both 5061'],
  [{ advertiseSipPort: '0' }, '--advertise-sip-port must be a port from 1'],
])('names the flag to change for %j', (flags, message) => {
  expect(() => parseConfig(flags)).toThrow(message);
});

test.each([
  [undefined, { host: '127.0.0.1', port: 9022 }],
  ['[::1]:9000', { host: '::1', port: 9000 }],
  ['localhost:9001', { host: 'localhost', port: 9001 }],
])("reads the sidecar's address %s", (drachtio, address) => {
  expect(parseConfig({ ...ON_DRACHTIO, drachtio }).drachtio).toEqual(address);
});

test("needs the sidecar's secret only where the edge runs", () => {
  expect(parseConfig({ sipStack: 'drachtio', only: 'media' }).only).toEqual(['media']);
});

test('needs no advertised address where nothing faces clients', () => {
  expect(parseConfig({ host: '0.0.0.0', only: 'affiliation' }).host).toBe('0.0.0.0');
});

test('does not echo a URL, which may hold a password', () => {
  const parse = () => parseConfig({ nats: 'nats://127.0.0.1', redis: 'http://:hunter2@127.0.0.1' });
  expect(parse).toThrow(/^--redis must be a URL that starts with redis:\/\/ or rediss:\/\/$/);
});
