import type { GroupDocument, GroupId } from '@wilco/mcptt';
import type { Site } from '@wilco/site';

/** The groups of the site folder. */
export class GroupDirectory {
  private readonly groups: ReadonlyMap<GroupId, GroupDocument>;

  constructor(site: Site) {
    this.groups = new Map(site.groups.map((group) => [group.id, group]));
  }

  find(id: GroupId): GroupDocument | undefined {
    return this.groups.get(id);
  }
}
