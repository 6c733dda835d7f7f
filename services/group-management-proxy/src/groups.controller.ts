import { Controller, Inject, type OnApplicationBootstrap } from '@nestjs/common';
import { changesOf, documentsChanged, getGroup, type RequestOf, type ResponseOf } from '@wilco/contracts';
import { Answers, Platform } from '@wilco/platform';
import { GroupDirectory } from './group-directory';

@Controller()
export class GroupsController implements OnApplicationBootstrap {
  constructor(
    @Inject(Platform) private readonly platform: Platform,
    @Inject(GroupDirectory) private readonly directory: GroupDirectory,
  ) {}

  onApplicationBootstrap(): void {
    // This replica may have been started on an edited site.
    this.platform.announce(documentsChanged, { documents: 'groups' });
    this.directory.on('changed', (ids) => {
      for (const change of changesOf('groups', ids)) this.platform.announce(documentsChanged, change);
    });
  }

  @Answers(getGroup)
  group({ id }: RequestOf<typeof getGroup>): ResponseOf<typeof getGroup> {
    return { group: this.directory.find(id) };
  }
}
