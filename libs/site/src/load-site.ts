import { resolve } from 'node:path';
import {
  DEFAULT_SERVICE_CONFIGURATION,
  inspectGroupDocument,
  inspectServiceConfiguration,
  inspectUserProfile,
} from '@wilco/mcptt';
import { withoutDuplicates } from './duplicates';
import { Findings } from './findings';
import { checkGroups } from './group-checks';
import { findLayout } from './layout';
import { checkReferencesToGroups, checkReferencesToUsers } from './references';
import { assembleAliases, withBriefFloor } from './service-configuration';
import type { Site } from './site';
import { SiteError } from './site-error';
import { readSiteYaml } from './site-yaml';
import { assembleUsers } from './users';
import { readXmlDocuments, type Inspections } from './xml-documents';

/** Reads and checks a site folder. Throws a SiteError that holds every fault. */
export async function loadSite(directory: string, known: Inspections = new Map()): Promise<Site> {
  const findings = new Findings();
  const layout = await findLayout(directory, findings);
  if (!layout) throw new SiteError(findings.faults);

  const yaml = layout.settings === undefined ? undefined : await readSiteYaml(layout.settings, findings);
  const xmlGroups = await readXmlDocuments(layout.groups, inspectGroupDocument, findings, known);
  const xmlProfiles = await readXmlDocuments(layout.profiles, inspectUserProfile, findings, known);
  const configurationFiles = layout.serviceConfiguration === undefined ? [] : [layout.serviceConfiguration];
  const configuration = await readXmlDocuments(
    configurationFiles,
    inspectServiceConfiguration,
    findings,
    known,
  );

  const sourcedGroups = withoutDuplicates(
    [...(yaml?.groups ?? []), ...xmlGroups.documents],
    ({ id }) => ({ uri: id, label: `the group ${id}` }),
    findings,
  );
  const groups = sourcedGroups.map(({ document }) => document);
  const written = configuration.documents[0]?.document ?? DEFAULT_SERVICE_CONFIGURATION;
  const service = yaml ? withBriefFloor(written, yaml.floor) : written;
  checkGroups(sourcedGroups, service.priorityLevels, findings);
  const sourcedAliases = assembleAliases(configuration.documents[0], yaml?.aliases ?? [], findings);
  const aliases = sourcedAliases.map(({ document }) => document);
  const { users, profiles } = assembleUsers(
    { xml: xmlProfiles.documents, brief: yaml?.users ?? [] },
    { groups, aliases },
    findings,
  );
  // A file that could not be read may be the one that defines what seems to be missing.
  if (yaml && xmlProfiles.complete)
    checkReferencesToUsers({ groups: sourcedGroups, aliases: sourcedAliases }, profiles, findings);
  if (yaml && xmlGroups.complete) checkReferencesToGroups(sourcedGroups, profiles, findings);

  const { faults, warnings } = findings;
  if (faults.length > 0 || !yaml?.settings) throw new SiteError(faults, warnings);
  return {
    directory: resolve(directory),
    settings: yaml.settings,
    users,
    groups,
    serviceConfiguration: { ...service, functionalAliases: aliases },
    warnings,
  };
}
