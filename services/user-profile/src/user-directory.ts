import { EventEmitter } from 'node:events';
import type { McpttId, ServiceConfiguration, User } from '@wilco/mcptt';
import type { Site, SiteFolder } from '@wilco/site';

const indexOf = ({ users }: Site): ReadonlyMap<McpttId, User> =>
  new Map(users.map((user) => [user.id, user]));

/** The users of the site folder, and its service configuration, as last loaded. */
export class UserDirectory extends EventEmitter<{ changed: [ids: string[]] }> {
  serviceConfiguration: ServiceConfiguration;
  private users: ReadonlyMap<McpttId, User>;

  constructor(site: Site, folder?: SiteFolder) {
    super();
    this.serviceConfiguration = site.serviceConfiguration;
    this.users = indexOf(site);
    folder?.on('loaded', (change) => {
      this.serviceConfiguration = change.site.serviceConfiguration;
      this.users = indexOf(change.site);
      if (change.users.length > 0 || change.serviceConfiguration) this.emit('changed', change.users);
    });
  }

  find(id: McpttId): User | undefined {
    return this.users.get(id);
  }
}
