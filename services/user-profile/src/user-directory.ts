import type { McpttId, ServiceConfiguration, User } from '@wilco/mcptt';
import type { Site } from '@wilco/site';

/** The users of the site folder, and its service configuration. */
export class UserDirectory {
  readonly serviceConfiguration: ServiceConfiguration;
  private readonly users: ReadonlyMap<McpttId, User>;

  constructor(site: Site) {
    this.serviceConfiguration = site.serviceConfiguration;
    this.users = new Map(site.users.map((user) => [user.id, user]));
  }

  find(id: McpttId): User | undefined {
    return this.users.get(id);
  }
}
