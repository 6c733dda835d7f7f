import { ClientError, type AffiliationStatuses, type Notice } from '@wilco/client';
import { toGroupId, toMcpttId, type AffiliationCommand, type GroupId } from '@wilco/mcptt';
import { UsageError } from '../usage-error';
import type { RadioParts } from './parts';
import { identityOf } from './plan';

type Change = keyof AffiliationCommand;

const VERBS = { affiliate: 'affiliate to', deaffiliate: 'deaffiliate from' } as const;

const affiliatedIn = (statuses: AffiliationStatuses): GroupId[] =>
  [...statuses].filter(([, status]) => status === 'affiliated').map(([group]) => group);

/** The user's groups, the one that is selected, and affiliation. */
export class Groups {
  selected: GroupId | undefined;
  private readonly known: Set<GroupId>;
  private readonly refused = new Set<GroupId>();
  private asked: AffiliationCommand | undefined;

  constructor(private readonly parts: RadioParts) {
    this.known = new Set(parts.plan.groups);
    this.selected = parts.plan.groups[0];
    parts.client.on('notice', (notice) => this.receive(notice));
  }

  get current(): GroupId {
    if (!this.selected) throw new UsageError('there is no group to call. Name one with --group');
    return this.selected;
  }

  async start(): Promise<void> {
    const { client, plan, say } = this.parts;
    if (plan.groups.length === 0) say('This user is in no group of the site. Name one with --group');
    else await this.want(plan.groups);
    this.show();
    let before = affiliatedIn(client.affiliations);
    client.on('affiliations', (statuses) => {
      const now = affiliatedIn(statuses);
      const changed = [
        ...now.filter((group) => !before.includes(group)),
        ...before.filter((group) => !now.includes(group)),
      ];
      before = now;
      for (const group of changed) {
        this.known.add(group);
        this.refused.delete(group);
        say(
          `Group ${this.parts.names.full(group)}: ${now.includes(group) ? 'affiliated' : 'no longer affiliated'}`,
        );
      }
    });
  }

  show(): void {
    const { client, names, say } = this.parts;
    for (const group of this.known) {
      const status =
        client.affiliations.get(group) ??
        `not affiliated${this.refused.has(group) ? ': the server refused' : ''}`;
      say(`Group ${names.full(group)}: ${status}${group === this.selected ? ', selected' : ''}`);
    }
  }

  /** With no name, the next group in turn. */
  select(name?: string): void {
    const { names, say } = this.parts;
    const groups = [...this.known];
    const next = groups[(groups.findIndex((group) => group === this.selected) + 1) % groups.length];
    const group = name === undefined ? next : this.named(name);
    if (!group || !this.known.has(group))
      throw new UsageError(`your groups are: ${groups.map((id) => names.short(id)).join(', ') || 'none'}`);
    this.selected = group;
    say(`Selected ${names.full(group)}`);
  }

  /** With a user, for that user and without asking. */
  async change(change: Change, name: string | undefined, userName?: string): Promise<void> {
    const { client, plan, names, say } = this.parts;
    const group = name === undefined ? this.current : this.named(name);
    if (userName === undefined) return this.obey({ affiliate: [], deaffiliate: [], [change]: [group] });
    const user = identityOf(userName, plan.options.domain, toMcpttId);
    const outcome = await client.affiliateUser(user, { [change]: [group] });
    if (outcome[group] === 'refused')
      throw new ClientError(`the server refused to affiliate ${names.short(user)} to ${names.short(group)}`);
    say(`${names.full(user)} is ${change === 'affiliate' ? '' : 'not '}affiliated to ${names.short(group)}`);
  }

  async ask(change: Change, name: string, userName: string): Promise<void> {
    const { client, plan, names, say } = this.parts;
    const [group, user] = [this.named(name), identityOf(userName, plan.options.domain, toMcpttId)];
    await client.askToAffiliate(user, { [change]: [group] });
    say(`Asked ${names.full(user)} to ${VERBS[change]} ${names.short(group)}`);
  }

  async agree(): Promise<void> {
    const { asked } = this;
    if (!asked) throw new UsageError('nobody has asked you to change groups');
    this.asked = undefined;
    await this.obey(asked);
  }

  private named(name: string): GroupId {
    return identityOf(name, this.parts.plan.options.domain, toGroupId);
  }

  private async obey({ affiliate, deaffiliate }: AffiliationCommand): Promise<void> {
    const { client, names } = this.parts;
    const wanted = new Set([...affiliatedIn(client.affiliations), ...affiliate]);
    await this.want([...wanted].filter((group) => !deaffiliate.includes(group)));
    const failed = [
      ...affiliate
        .filter((group) => !client.affiliations.has(group))
        .map((group) => `${VERBS.affiliate} ${names.short(group)}`),
      ...deaffiliate
        .filter((group) => client.affiliations.has(group))
        .map((group) => `${VERBS.deaffiliate} ${names.short(group)}`),
    ];
    if (failed.length > 0) throw new ClientError(`the server does not let you ${failed.join(' or ')}`);
    this.selected ??= affiliate[0];
  }

  private async want(groups: readonly GroupId[]): Promise<void> {
    const outcome = await this.parts.client.affiliate(groups);
    for (const group of groups) if (outcome[group] === 'refused') this.refused.add(group);
  }

  private receive({ command, info }: Notice): void {
    if (!command) return;
    const { names, say } = this.parts;
    this.asked = command;
    const wishes = (['affiliate', 'deaffiliate'] as const).flatMap((change) =>
      command[change].map((group) => `${VERBS[change]} ${names.short(group)}`),
    );
    say(`${names.full(info.callingUserId)} asks you to ${wishes.join(' and ')}: agree, or do nothing`);
  }
}
