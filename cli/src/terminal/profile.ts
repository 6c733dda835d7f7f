import { ClientError, type Position } from '@wilco/client';
import { normaliseUri } from '@wilco/mcptt';
import type { RadioParts } from './parts';
import { identityOf, positionOf } from './plan';
import { place } from './wording';

/** What others learn of the user: a functional alias, and a position. */
export class Profile {
  alias: string | undefined;
  position: Position | undefined;
  private isChanging = false;

  constructor(private readonly parts: RadioParts) {
    const { client, names, say } = parts;
    client.on('aliases', (statuses) => {
      if (this.isChanging || this.alias === undefined || statuses.get(this.alias) === 'activated') return;
      say(`You are no longer ${names.short(this.alias)}`);
      this.alias = undefined;
    });
  }

  /** With no name, gives the alias up. */
  async become(name: string | undefined, takeOver: boolean): Promise<void> {
    const { client, plan, names, say } = this.parts;
    const wanted = name === undefined ? undefined : identityOf(name, plan.options.domain, normaliseUri);
    this.isChanging = true;
    const outcome = await client
      .activateAliases(wanted ? [wanted] : [], { takeOver })
      .finally(() => (this.isChanging = false));
    const status = wanted && outcome[wanted];
    this.alias = status === 'activated' ? wanted : undefined;
    if (!wanted) return say('You have no alias now');
    const short = names.short(wanted);
    if (status === 'take-over-possible')
      throw new ClientError(`another user is ${short}. To take it: takeover ${short}`);
    if (status === 'refused') throw new ClientError(`the server refused the alias ${short}`);
    say(`You are ${short} in the calls that you make or join from now on`);
  }

  async moveTo(position: Position | string): Promise<void> {
    const next = typeof position === 'string' ? positionOf(position) : position;
    await this.parts.client.reportLocation(next);
    this.position = next;
    this.parts.say(`Reported your position: ${place(next)}`);
  }
}
