import type { FunctionalAlias, ServiceConfiguration } from '@wilco/mcptt';
import type { BriefFloor } from './brief-floor';
import { withoutDuplicates } from './duplicates';
import type { Findings } from './findings';
import type { Sourced } from './origin';

/** The aliases of service-config.xml and of site.yaml together. */
export function assembleAliases(
  xml: Sourced<ServiceConfiguration> | undefined,
  brief: readonly Sourced<FunctionalAlias>[],
  findings: Findings,
): Sourced<FunctionalAlias>[] {
  const fromXml = xml?.document.functionalAliases.map((document) => ({ document, origin: xml.origin })) ?? [];
  const inXml = new Map(fromXml.map((alias) => [alias.document.id, alias]));
  return withoutDuplicates(
    [...inXml.values(), ...brief],
    ({ id }) => ({ uri: id, label: `the alias ${id}` }),
    findings,
  );
}

/** What site.yaml sets wins over service-config.xml. */
export const withBriefFloor = (service: ServiceConfiguration, floor: BriefFloor): ServiceConfiguration => ({
  ...service,
  floor: { ...service.floor, ...floor.timers },
  floorQueue: { ...service.floorQueue, ...floor.queue },
  priorityLevels: floor.priorityLevels ?? service.priorityLevels,
});
