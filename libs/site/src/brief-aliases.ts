import { normaliseUri, toMcpttId, type FunctionalAlias } from '@wilco/mcptt';
import { BriefNames } from './brief-names';
import type { Sourced } from './origin';
import { entriesOf } from './yaml/entries';
import type { Field } from './yaml/field';
import { boolean, limitFrom } from './yaml/scalars';

/** The functional aliases of the service configuration (TS 24.484 8.4), as `aliases:` gives them. */
export function readBriefAliases(field: Field, domain: string): Sourced<FunctionalAlias>[] {
  return entriesOf(field, ['users', 'maxActivations', 'takeover']).flatMap(({ name, options }) => {
    const names = new BriefNames(name, domain);
    const id = names.read(name, normaliseUri);
    const alias = {
      users: names.readAll(options.users, toMcpttId),
      maxActivations: options.maxActivations.value(limitFrom(1)),
      allowTakeover: options.takeover.value(boolean) ?? false,
    };
    if (options.users.items().length === 0)
      options.users.warn('names nobody, so nobody can activate the alias');
    if (alias.allowTakeover && options.maxActivations.shape === 'empty')
      options.takeover.warn('has no effect without maxActivations');
    return id === undefined ? [] : { document: { id, ...alias }, origin: names.origin };
  });
}
