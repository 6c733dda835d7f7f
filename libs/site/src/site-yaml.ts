import type { FunctionalAlias, GroupDocument } from '@wilco/mcptt';
import { readAuthSettings } from './auth-settings';
import { readBriefAliases } from './brief-aliases';
import { readBriefFloor, type BriefFloor } from './brief-floor';
import { readBriefGroups } from './brief-groups';
import { readBriefUsers, type BriefUser } from './brief-users';
import { readAffiliationSettings, readCallSettings } from './call-settings';
import { readText } from './files';
import type { Findings } from './findings';
import { readMediaSettings } from './media-settings';
import { uriOfName } from './names';
import { domainName } from './network-values';
import type { Sourced } from './origin';
import { readPartners } from './partners';
import { readSipSettings } from './sip-settings';
import type { PublicServiceIdentities, SiteSettings } from './site';
import { Field } from './yaml/field';
import { keysOf } from './yaml/keys';
import { parseYaml } from './yaml/source';

export interface SiteYaml {
  /** Undefined when a required setting is missing or faulty. */
  readonly settings: SiteSettings | undefined;
  readonly floor: BriefFloor;
  readonly aliases: Sourced<FunctionalAlias>[];
  readonly users: BriefUser[];
  readonly groups: Sourced<GroupDocument>[];
}

/** Lets the rest of the file be checked when the domain is faulty. */
const STAND_IN_DOMAIN = 'domain.invalid';

function readPublicServiceIdentities(field: Field, domain: string): PublicServiceIdentities {
  const psi = keysOf(field, [
    'participating',
    'preEstablished',
    'terminating',
    'controlling',
    'nonControlling',
    'privateCall',
    'firstToAnswer',
  ]);
  const identity = (setting: Field, defaultName: string): string =>
    setting.value((name) => uriOfName(name, domain)) ?? `sip:${defaultName}@${domain}`;
  return {
    participating: identity(psi.participating, 'participating'),
    preEstablished: identity(psi.preEstablished, 'pre-established'),
    terminating: identity(psi.terminating, 'terminating'),
    controlling: identity(psi.controlling, 'controlling'),
    nonControlling: identity(psi.nonControlling, 'non-controlling'),
    privateCall: identity(psi.privateCall, 'private-call'),
    firstToAnswer: identity(psi.firstToAnswer, 'first-to-answer'),
  };
}

export async function readSiteYaml(file: string, findings: Findings): Promise<SiteYaml | undefined> {
  const text = await readText(file, findings);
  const source = text === undefined ? undefined : parseYaml(file, text, findings);
  if (!source) return undefined;
  const site = keysOf(new Field(source), [
    'domain',
    'auth',
    'psi',
    'sip',
    'calls',
    'affiliation',
    'floor',
    'media',
    'partners',
    'users',
    'groups',
    'aliases',
  ]);
  const writtenDomain = site.domain.required(domainName);
  const domain = writtenDomain ?? STAND_IN_DOMAIN;
  const auth = await readAuthSettings(site.auth, findings);
  const optionalSettings = {
    psi: readPublicServiceIdentities(site.psi, domain),
    sip: await readSipSettings(site.sip, domain, findings),
    calls: readCallSettings(site.calls),
    affiliation: readAffiliationSettings(site.affiliation),
    media: readMediaSettings(site.media),
    partners: readPartners(site.partners, domain),
  };
  return {
    settings: auth && writtenDomain !== undefined ? { domain, auth, ...optionalSettings } : undefined,
    floor: readBriefFloor(site.floor),
    aliases: readBriefAliases(site.aliases, domain),
    users: readBriefUsers(site.users, domain),
    groups: readBriefGroups(site.groups, domain),
  };
}
