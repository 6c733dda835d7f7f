import { z } from 'zod';
import { groupIdSchema, toGroupId, type GroupId } from '../identity';
import { writeXml, xmlNode, type XmlNode } from '../xml/write';
import { convertOrFail, descendantsNamed, readBody } from './tolerant-xml';

const NAMESPACE = 'urn:3gpp:ns:affiliationCommand:1.0';

/** TS 24.379 F.4: what one user asks another to do, in negotiated mode. */
export const affiliationCommandSchema = z.object({
  affiliate: z.array(groupIdSchema),
  deaffiliate: z.array(groupIdSchema),
});

export type AffiliationCommand = z.infer<typeof affiliationCommandSchema>;

export function readAffiliationCommand(text: string): AffiliationCommand {
  const root = readBody(text, 'command-list');
  const groupsUnder = (name: string): GroupId[] => {
    const groups = descendantsNamed(root, name)
      .flatMap((list) => descendantsNamed(list, 'group'))
      .map((group) => convertOrFail(group.text, toGroupId, '<group> is not a URI', group.line));
    return [...new Set(groups)];
  };
  return { affiliate: groupsUnder('affiliate'), deaffiliate: groupsUnder('de-affiliate') };
}

export function writeAffiliationCommand({ affiliate, deaffiliate }: AffiliationCommand): string {
  const list = (name: string, groups: GroupId[]): XmlNode | undefined =>
    groups.length === 0
      ? undefined
      : xmlNode(
          name,
          groups.map((group) => xmlNode('group', group)),
        );
  return writeXml(
    xmlNode('command-list', [list('affiliate', affiliate), list('de-affiliate', deaffiliate)], {
      xmlns: NAMESPACE,
    }),
  );
}
