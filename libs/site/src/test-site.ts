import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { onTestFinished } from 'vitest';
import { loadSite } from './load-site';
import type { Site } from './site';
import { formatFault, SiteError, type SiteFault } from './site-error';

export type Files = Readonly<Record<string, string | Uint8Array>>;

/** A folder that lasts for one test. */
export async function folderWith(files: Files = {}): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'wilco-site-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), content);
  }
  return folder;
}

/** `rest` begins on line 3. */
export const siteYaml = (rest = '', jwks = 'generated'): string =>
  `domain: rail.example\nauth: { issuer: https://id.rail.example, jwks: ${jwks} }\n${rest}\n`;

export const siteOf = async (files: Files): Promise<Site> => loadSite(await folderWith(files));

export const briefSite = (rest: string): Promise<Site> => siteOf({ 'site.yaml': siteYaml(rest) });

const linesOf = (findings: readonly SiteFault[], folder: string): string[] =>
  findings.map((finding) => formatFault({ ...finding, file: relative(folder, finding.file) }));

export const warningsOf = ({ warnings, directory }: Site): string[] => linesOf(warnings, directory);

/** As `file:line: cause`. None when the site loads. */
export async function faultsOf(files: Files): Promise<string[]> {
  const folder = await folderWith(files);
  try {
    await loadSite(folder);
    return [];
  } catch (error) {
    if (!(error instanceof SiteError)) throw error;
    return linesOf(error.faults, folder);
  }
}

export const profileXml = (user: string, index = 0): string =>
  `<mcptt-user-profile xmlns="urn:3gpp:mcptt:user-profile:1.0" user-profile-index="${index}">
  <Common><MCPTTUserID><uri-entry>${user}</uri-entry></MCPTTUserID></Common>
</mcptt-user-profile>`;

/** The ID is on line 2, the name on line 3 and the members on line 4. */
export const groupXml = (id: string, members: readonly string[], name = 'Yard'): string =>
  `<group xmlns="urn:oma:xml:poc:list-service">
  <list-service uri="${id}">
    <display-name>${name}</display-name>
    <list>${members.map((member) => `<entry uri="${member}"/>`).join('')}</list>
    <supported-services xmlns="urn:oma:xml:xdm:extensions">
      <service enabler="urn:urn-7:3gpp-service.ims.icsi.mcptt">
        <group-media><mcptt-speech xmlns="urn:3gpp:ns:mcpttGroupInfo:1.0"/></group-media>
      </service>
    </supported-services>
  </list-service>
</group>`;
