import { toGroupId, toMcpttId, userProfileSchema, type ProfileRight, type UserProfile } from '@wilco/mcptt';
import { BriefNames } from './brief-names';
import { readBriefRights } from './brief-rights';
import type { Sourced } from './origin';
import { entriesOf } from './yaml/entries';
import type { Field } from './yaml/field';
import { boolean, limitFrom, text } from './yaml/scalars';

export interface BriefUser extends Sourced<UserProfile> {
  readonly prearrangedCalls: boolean | undefined;
  readonly chatCalls: boolean | undefined;
  /** The rights that `rights:` turns off by name. */
  readonly withheld: readonly ProfileRight[];
  /** The options written here that an XML profile would also decide. */
  readonly profileOptions: Field[];
}

const PROFILE_OPTIONS = [
  'displayName',
  'organisation',
  'maxAffiliations',
  'maxGroupCalls',
  'maxAuthorisations',
  'implicitAffiliations',
  'rights',
] as const;

const ANY_GROUP = { selection: 'UseCurrentlySelectedGroup' };
const ANY_USER = { selection: 'LocallyDetermined' };

export function readBriefUsers(field: Field, domain: string): BriefUser[] {
  return entriesOf(field, [...PROFILE_OPTIONS, 'prearrangedCalls', 'chatCalls']).flatMap(
    ({ name, options }) => {
      const names = new BriefNames(name, domain);
      const user = names.read(name, toMcpttId);
      const { rights, withheld } = readBriefRights(options.rights);
      const profile = {
        user,
        index: 0,
        displayName: options.displayName.value(text),
        organisation: options.organisation.value(text),
        maxAffiliations: options.maxAffiliations.value(limitFrom(0)),
        maxGroupCalls: options.maxGroupCalls.value(limitFrom(1)),
        maxAuthorisations: options.maxAuthorisations.value(limitFrom(1)),
        implicitAffiliations: names.readAll(options.implicitAffiliations, toGroupId),
        rights,
        emergencyGroup: ANY_GROUP,
        imminentPerilGroup: ANY_GROUP,
        emergencyAlertGroup: ANY_GROUP,
        emergencyPrivateRecipient: ANY_USER,
      };
      const local = {
        withheld,
        prearrangedCalls: options.prearrangedCalls.value(boolean),
        chatCalls: options.chatCalls.value(boolean),
        profileOptions: PROFILE_OPTIONS.map((option) => options[option]).filter(
          ({ shape }) => shape !== 'empty',
        ),
      };
      return user === undefined
        ? []
        : { document: userProfileSchema.parse(profile), origin: names.origin, ...local };
    },
  );
}
