import { EventEmitter } from 'node:events';
import type { GroupDocument, GroupId } from '@wilco/mcptt';
import type { Site, SiteFolder } from '@wilco/site';

const indexOf = ({ groups }: Site): ReadonlyMap<GroupId, GroupDocument> =>
  new Map(groups.map((group) => [group.id, group]));

/** The groups of the site folder, as last loaded. */
export class GroupDirectory extends EventEmitter<{ changed: [ids: string[]] }> {
  private groups: ReadonlyMap<GroupId, GroupDocument>;

  constructor(site: Site, folder?: SiteFolder) {
    super();
    this.groups = indexOf(site);
    folder?.on('loaded', (change) => {
      this.groups = indexOf(change.site);
      if (change.groups.length > 0) this.emit('changed', change.groups);
    });
  }

  find(id: GroupId): GroupDocument | undefined {
    return this.groups.get(id);
  }
}
