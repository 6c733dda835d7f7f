import { createPrivateKey } from 'node:crypto';
import { mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Authority } from '../../../libs/sip/test/certificates';
import { Inbox } from '../../../libs/sip/test/inbox';
import { CertificateFiles } from './certificate-files';

const root = new Authority();
const intermediate = new Authority(root);
const issue = (options?) => ({ ...intermediate.issue(['edge.example.org'], options), ca: root.cert });
const good = issue();

/** A folder as Kubernetes mounts a secret: each file is a link through `..data`, which is swapped at once. */
function mounted(first) {
  const folder = mkdtempSync(join(tmpdir(), 'wilco-tls-'));
  const swap = (contents) => {
    const version = mkdtempSync(join(folder, '..version-'));
    for (const [name, text] of Object.entries(contents)) {
      if (text === 'a folder') mkdirSync(join(version, name));
      else if (text !== undefined) writeFileSync(join(version, name), text);
    }
    symlinkSync(version, join(folder, '..next'));
    renameSync(join(folder, '..next'), join(folder, '..data'));
  };
  swap(first);
  const [tlsCert, tlsKey, tlsCa] = ['cert', 'key', 'ca'].map((name) => {
    symlinkSync(join('..data', name), join(folder, name));
    return join(folder, name);
  });
  const [used, warnings] = [new Inbox(), new Inbox()];
  const logger = { info: () => undefined, warn: ({ cause }, message) => warnings.put(cause ?? message) };
  const files = new CertificateFiles({ tlsCert, tlsKey, tlsCa }, logger, used.put, 5);
  onTestFinished(() => {
    files.stop();
    rmSync(folder, { recursive: true });
  });
  return { files, swap, used, warnings, tlsCert, tlsKey };
}

const encrypted = createPrivateKey(good.key).export({
  type: 'pkcs8',
  format: 'pem',
  cipher: 'aes-128-cbc',
  passphrase: 'x',
});
const FAULTS = [
  ['a missing certificate', { cert: undefined }, /^--tls-cert .*cert: does not exist$/],
  ['a folder for a key', { key: 'a folder' }, /^--tls-key .*: cannot be read \(EISDIR\)$/],
  ['an empty certificate', { cert: '' }, /^--tls-cert .*: holds no certificate/],
  ['a chain that is cut short', { cert: good.cert.slice(0, -100) }, /^--tls-cert .*: .* cut short$/],
  ['a key that is cut short', { key: good.key.slice(0, 100) }, /^--tls-key .*: holds no whole private key/],
  ['the key of another certificate', { key: issue().key }, /^--tls-key .*: is not the key of the first/],
  ['an encrypted key', { key: encrypted }, /^--tls-key .*: is encrypted/],
  ['an authority that is not PEM', { ca: 'nonsense' }, /^--tls-ca .*: holds no certificate/],
];

it.each(FAULTS)('does not start with %s', async (_what, fault, message) => {
  const { files, used } = mounted({ ...good, ...fault });
  await expect(files.start()).rejects.toMatchObject({
    name: 'StartupError',
    message: expect.stringMatching(message),
  });
  expect(used.unread).toEqual([]);
});

it.each(FAULTS)(
  'warns of %s, keeps what it has, and takes the next good files',
  async (_what, fault, message) => {
    const { files, swap, used, warnings } = mounted(good);
    await files.start();
    swap({ ...good, ...fault });
    await warnings.find((warning) => message.test(warning));
    const renewed = issue();
    swap(renewed);
    expect([await used.next(), await used.next()]).toEqual([good, renewed]);
  },
);

it('waits for the key when the files are rewritten one after the other', async () => {
  const { files, used, warnings, tlsCert, tlsKey } = mounted(good);
  await files.start();
  const renewed = issue();
  writeFileSync(tlsCert, renewed.cert);
  await warnings.find((warning) => warning.includes('is not the key'));
  writeFileSync(tlsKey, renewed.key);
  expect([await used.next(), await used.next()]).toEqual([good, renewed]);
});

it('warns of a certificate that has expired', async () => {
  const { files, warnings } = mounted(issue({ expired: true }));
  await files.start();
  expect(warnings.unread).toEqual(['the TLS certificate has expired']);
});

it('does not echo a key that is given in place of its path', async () => {
  const files = new CertificateFiles(
    { tlsCert: mounted(good).tlsCert, tlsKey: good.key },
    {},
    () => undefined,
  );
  await expect(files.start()).rejects.toThrow(/^--tls-key takes the path of a file, not its text$/);
});
