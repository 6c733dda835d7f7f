import { z } from 'zod';
import { FormatError } from '../format-error';
import type { XmlElement } from '../xml/read';
import { writeXml, xmlNode, type XmlNode } from '../xml/write';
import { Namespace } from './namespaces';
import { descendantsNamed, firstText, keywordIn, readBody, requiredAttribute } from './tolerant-xml';
import { withoutUndefined } from './without-undefined';

/** One client's service settings (TS 24.379 7.4.1). */
export const pocSettingsEntitySchema = z.object({
  /** Not a `ClientId`: some clients put an unrelated UUID here. */
  clientId: z.string(),
  answerMode: z.enum(['automatic', 'manual']).optional(),
  profileIndex: z.number().int().min(0).optional(),
});

export type PocSettingsEntity = z.infer<typeof pocSettingsEntitySchema>;

/** The procedures say "auto-answer" where the schema says "automatic", and clients follow either. */
function answerModeOf(entity: XmlElement): PocSettingsEntity['answerMode'] {
  const text = firstText(entity, 'answer-mode');
  if (text === undefined) return undefined;
  if (keywordIn(['automatic', 'auto', 'auto-answer'], text)) return 'automatic';
  if (keywordIn(['manual', 'manual-answer'], text)) return 'manual';
  throw new FormatError('<answer-mode> must be automatic or manual', entity.line);
}

function profileIndexOf(entity: XmlElement): number | undefined {
  const text = firstText(entity, 'user-profile-index') ?? firstText(entity, 'selected-user-profile-index');
  if (text === undefined) return undefined;
  if (!/^\+?\d{1,15}$/.test(text))
    throw new FormatError('<user-profile-index> must be a whole number', entity.line);
  return Number(text);
}

export const readPocSettings = (text: string): PocSettingsEntity[] =>
  descendantsNamed(readBody(text, 'poc-settings'), 'entity').map((entity) =>
    withoutUndefined({
      clientId: requiredAttribute(entity, 'id'),
      answerMode: answerModeOf(entity),
      profileIndex: profileIndexOf(entity),
    }),
  );

function entityNode({ clientId, answerMode, profileIndex }: PocSettingsEntity): XmlNode {
  const answer = answerMode && xmlNode('am-settings', [xmlNode('answer-mode', answerMode)]);
  const profile =
    profileIndex === undefined
      ? undefined
      : xmlNode('mcs10Set:selected-user-profile-index', [
          xmlNode('mcs10Set:user-profile-index', String(profileIndex)),
        ]);
  return xmlNode('entity', [answer, profile], { id: clientId });
}

export const writePocSettings = (entities: readonly PocSettingsEntity[]): string =>
  writeXml(
    xmlNode('poc-settings', entities.map(entityNode), {
      xmlns: Namespace.pocSettings,
      'xmlns:mcs10Set': Namespace.mcsSettings,
    }),
  );
