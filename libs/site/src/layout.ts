import { join } from 'node:path';
import { closestName } from '@wilco/mcptt';
import { listFolder } from './files';
import { startOf, type Findings } from './findings';

export interface Layout {
  readonly settings: string | undefined;
  readonly serviceConfiguration: string | undefined;
  /** Those that hold the groups and the profiles. */
  readonly folders: string[];
  readonly groups: string[];
  readonly profiles: string[];
}

const FOLDERS = ['groups', 'profiles'];
const XML = /\.xml$/i;
const SERVICE_CONFIGURATION = /^service-config\.xml$/i;

async function xmlFilesIn(folder: string | undefined, findings: Findings): Promise<string[]> {
  if (folder === undefined) return [];
  const paths = ((await listFolder(folder, findings)) ?? []).map((name) => join(folder, name));
  for (const stray of paths.filter((path) => !XML.test(path))) {
    findings.warn(startOf(stray), 'ignored: only the .xml files directly in this folder are read');
  }
  return paths.filter((path) => XML.test(path));
}

function whyIgnored(name: string): string | undefined {
  if (XML.test(name) && !SERVICE_CONFIGURATION.test(name)) {
    return 'ignored: XML documents belong in groups/ or profiles/, or are named service-config.xml';
  }
  const folder = closestName(name, FOLDERS);
  return folder === undefined || folder === name.toLowerCase()
    ? undefined
    : `ignored: did you mean ${folder}?`;
}

/** Finds a site's files, whatever the case of their names. */
export async function findLayout(directory: string, findings: Findings): Promise<Layout | undefined> {
  const names = await listFolder(directory, findings);
  if (!names) return undefined;
  const find = (pattern: RegExp): string | undefined => {
    const [first, ...rivals] = names
      .filter((name) => pattern.test(name))
      .map((name) => join(directory, name));
    for (const rival of rivals) findings.fault(startOf(rival), `${first} is there too: keep one of them`);
    return first;
  };
  for (const name of names) {
    const cause = whyIgnored(name);
    if (cause !== undefined) findings.warn(startOf(join(directory, name)), cause);
  }
  const settings = find(/^site\.ya?ml$/i);
  if (settings === undefined) {
    findings.fault(startOf(join(directory, 'site.yaml')), 'is missing: every site folder needs one');
  }
  const [groups, profiles] = [find(/^groups$/i), find(/^profiles$/i)];
  return {
    settings,
    serviceConfiguration: find(SERVICE_CONFIGURATION),
    folders: [groups, profiles].filter((folder) => folder !== undefined),
    groups: await xmlFilesIn(groups, findings),
    profiles: await xmlFilesIn(profiles, findings),
  };
}
