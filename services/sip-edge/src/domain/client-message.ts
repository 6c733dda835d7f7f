import {
  ContentType,
  hasIndicator,
  readAffiliationCommand,
  readLocation,
  warningText,
  writeAffiliationCommand,
} from '@wilco/mcptt';
import type { AffiliationCommand, Location, McpttInfo } from '@wilco/mcptt';
import type { Bodies } from './bodies';
import type { Edge } from './edge';
import { refusingBecause, type Reply } from './reply';

/** What a client's MESSAGE is for. */
export type ClientMessage = { readonly info: McpttInfo } & (
  | { readonly kind: 'emergency'; readonly location: Location | undefined }
  | { readonly kind: 'command'; readonly command: AffiliationCommand }
  | { readonly kind: 'location'; readonly location: Location }
);

/** It is sent on, and has to fit what each SIP stack can send. */
const LONGEST_COMMAND_BYTES = 8192;

export const raisesAnything = ({ alert, emergency, imminentPeril }: McpttInfo): boolean =>
  [alert, emergency, imminentPeril].includes(true);

/** Some clients write `alert-ind` false into every info body. So that alone is a cancel only if nothing else fits. */
export function readMessage(edge: Edge, bodies: Bodies, group: string | undefined): ClientMessage | Reply {
  const { accessToken, ...given } = bodies.info ?? {};
  const info = { ...given, requestUri: given.requestUri ?? group };
  const emergency = (): ClientMessage => ({ kind: 'emergency', info, location: bodies.location });
  if (raisesAnything(info)) return emergency();

  const command = bodies.read(ContentType.affiliationCommand, readAffiliationCommand);
  if (command && Buffer.byteLength(writeAffiliationCommand(command)) > LONGEST_COMMAND_BYTES)
    return refusingBecause(edge, 413, `a command is longer than ${LONGEST_COMMAND_BYTES} bytes`);
  if (command) return { kind: 'command', info, command };

  const cancels = hasIndicator(info) && info.requestType === undefined;
  if (cancels && info.requestUri !== undefined) return emergency();
  const location = bodies.read(ContentType.locationInfo, readLocation);
  if (location) return { kind: 'location', info, location };
  if (cancels) return emergency();
  return info.requestType === undefined
    ? refusingBecause(
        edge,
        400,
        'a MESSAGE needs an emergency indicator, an affiliation command or a location report',
      )
    : refusingBecause(edge, 403, warningText(100, `${info.requestType} being unsupported`));
}
