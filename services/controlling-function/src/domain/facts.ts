import type { AffiliatedMember } from '@wilco/contracts';
import type { GroupDocument, ServiceConfiguration } from '@wilco/mcptt';
import type { SiteSettings } from '@wilco/site';

/** What is looked up before a rule runs. */
export interface Facts {
  readonly group: GroupDocument | 'missing' | 'unavailable';
  readonly service: ServiceConfiguration;
  /** Only one user's entry, where the rule concerns nobody else. */
  readonly affiliated: readonly AffiliatedMember[];
  readonly settings: Pick<SiteSettings, 'calls' | 'sip'>;
}

export interface GroupFacts extends Facts {
  readonly group: GroupDocument;
}

export interface CallFacts extends Facts {
  readonly mediaReplica: string | undefined;
  /** This process, or every media replica. */
  readonly overloaded: boolean;
}

export const documentIn = ({ group }: Facts): GroupDocument | undefined =>
  typeof group === 'string' ? undefined : group;
