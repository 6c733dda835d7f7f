import type { Call, CallOptions, Notice, Urgency } from '@wilco/client';
import { toMcpttId, type GroupId, type McpttInfo } from '@wilco/mcptt';
import type { Groups } from './groups';
import { report, type RadioParts } from './parts';
import { identityOf } from './plan';
import type { Profile } from './profile';
import type { Radio } from './radio';
import { alertNews, priorityNews } from './wording';

const INFO_FOLLOWS = 149;

/** Emergencies, imminent peril and alerts, on the selected group. */
export class Emergencies {
  /** As last told. A group's state outlives its call. */
  private readonly inPeril = new Set<GroupId | undefined>();
  private readonly ownAlerts = new Set<GroupId | undefined>();

  constructor(
    private readonly parts: RadioParts,
    private readonly groups: Groups,
    private readonly profile: Profile,
    private readonly radio: Radio,
  ) {
    const { client, names } = parts;
    client.on('notice', (notice) => this.receive(notice));
    client.on('alert', (alert) => report(parts, alert.group, alertNews(alert, names)));
    client.on('alert-cancelled', ({ user, group }, by) => {
      if (user === client.mcpttId) this.ownAlerts.delete(group);
      report(
        parts,
        group,
        `the alert of ${names.full(user)} is cancelled${by && by !== user ? ` by ${names.full(by)}` : ''}`,
      );
    });
  }

  /** Starts such a call, or upgrades the one that runs, and talks. An emergency also raises an alert. */
  declare(urgency: Urgency): Promise<void> {
    return this.radio.talkAfter(async () => {
      const group = this.groups.current;
      const alert = urgency === 'emergency';
      const options = { alert, position: this.profile.position, alias: this.profile.alias };
      const running = this.radio.current;
      const { call, partly } = running
        ? { call: running, ...(await running.upgrade(urgency, options)) }
        : await this.place({ urgency, ...options });
      if (partly?.alert === false) report(this.parts, group, 'the server refused the alert');
      else if (alert) this.ownAlerts.add(group);
      if (partly?.imminentPeril === false)
        report(this.parts, group, 'the group is in emergency, which ranks higher');
      if (call.priority === 'imminent-peril') this.inPeril.add(group);
      else this.inPeril.delete(group);
      return call;
    });
  }

  /** Cancels the group's emergency or imminent peril, and this user's alert with it. */
  async standDown(): Promise<void> {
    const group = this.groups.current;
    const call = this.radio.current;
    const isPeril = call ? call.priority === 'imminent-peril' : this.inPeril.has(group);
    const urgency = isPeril ? 'imminent-peril' : 'emergency';
    if (call) await call.downgrade(urgency);
    else {
      await this.parts.client.cancelUrgency(group, urgency);
      report(this.parts, group, priorityNews('normal', {}, this.parts.names));
    }
    this.inPeril.delete(group);
    if (this.ownAlerts.has(group)) await this.cancelAlert();
  }

  async raiseAlert(): Promise<void> {
    const group = this.groups.current;
    const { position, alias } = this.profile;
    await this.parts.client.raiseAlert(group, { position, alias });
    this.ownAlerts.add(group);
    report(this.parts, group, 'your ALERT is raised');
  }

  /** With no name, this user's own. */
  async cancelAlert(name?: string): Promise<void> {
    const { client, plan, names } = this.parts;
    const group = this.groups.current;
    const of = name === undefined ? undefined : identityOf(name, plan.options.domain, toMcpttId);
    await client.cancelAlert(group, { of });
    if (!of) this.ownAlerts.delete(group);
    report(this.parts, group, `${of ? `the alert of ${names.full(of)}` : 'your alert'} is cancelled`);
  }

  private async place(options: CallOptions): Promise<{ call: Call; partly: McpttInfo | undefined }> {
    const call = await this.radio.call(options);
    return { call, partly: call.warningCodes.includes(INFO_FOLLOWS) ? await call.nextInfo() : undefined };
  }

  private receive({ info }: Notice): void {
    const { emergency, imminentPeril, callingGroupId: group } = info;
    if (info.alertReceived || (emergency ?? imminentPeril) === undefined) return;
    const priority = emergency ? 'emergency' : imminentPeril ? 'imminent-peril' : 'normal';
    if (priority === 'imminent-peril') this.inPeril.add(group);
    else this.inPeril.delete(group);
    report(this.parts, group, priorityNews(priority, info, this.parts.names));
  }
}
