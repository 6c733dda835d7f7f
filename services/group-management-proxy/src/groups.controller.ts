import { Controller, Inject, type OnApplicationBootstrap } from '@nestjs/common';
import { documentsChanged, getGroup, type RequestOf, type ResponseOf } from '@wilco/contracts';
import { Answers, Platform } from '@wilco/platform';
import { GroupDirectory } from './group-directory';

@Controller()
export class GroupsController implements OnApplicationBootstrap {
  constructor(
    @Inject(Platform) private readonly platform: Platform,
    @Inject(GroupDirectory) private readonly directory: GroupDirectory,
  ) {}

  /** This replica may have been started on an edited site. */
  onApplicationBootstrap(): void {
    this.platform.announce(documentsChanged, { documents: 'groups' });
  }

  @Answers(getGroup)
  group({ id }: RequestOf<typeof getGroup>): ResponseOf<typeof getGroup> {
    return { group: this.directory.find(id) };
  }
}
