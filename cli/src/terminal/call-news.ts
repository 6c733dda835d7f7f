import { decodePosition, type Call } from '@wilco/client';
import { FLOOR_INDICATOR, positionIn, type FloorMessage } from '@wilco/mcptt';
import { secondsOf } from '../audio/speech-file';
import { report, type RadioParts } from './parts';
import { ending, place, priorityNews, revocation, type Names } from './wording';

const FREE = 'the floor is free';

function newsOf(message: FloorMessage, names: Names): string | undefined {
  switch (message.type) {
    case 'granted':
      return '';
    case 'taken': {
      const position = message.location && positionIn(message.location);
      const where = position ? `, at ${place(decodePosition(position))}` : '';
      return `${names.acting(message.grantedParty, message.functionalAlias)} is talking${where}`;
    }
    case 'revoke':
      return `you lost the floor: ${revocation(message.cause)}`;
    case 'idle':
      return (message.indicator ?? 0) & FLOOR_INDICATOR.dualFloor ? 'the second talker has stopped' : FREE;
    default:
      return undefined;
  }
}

/** A line for everything that others do in the call, and for its end. */
export function reportCall(call: Call, parts: RadioParts): void {
  const { names, recording } = parts;
  const tell = (news: string): void => report(parts, call.group, news);
  let heard = 0;
  let lastNews = '';
  const flush = (): void => {
    if (heard > 0) tell(`heard ${secondsOf(heard)} of speech`);
    heard = 0;
  };
  const record = recording?.track();
  call.on('voice', (packet) => {
    heard += packet.frames.length;
    record?.(packet);
  });
  call.on('floor', (message) => {
    const news = newsOf(message, names);
    // The server repeats itself, in case a packet is lost.
    if (news === undefined || news === lastNews) return;
    // Voice can overtake the Floor Taken that announces it.
    if (lastNews !== FREE && lastNews !== '') flush();
    lastNews = news;
    if (news) tell(news);
  });
  call.on('priority', (priority, info) => tell(priorityNews(priority, info, names)));
  void call.ended.then((end) => {
    flush();
    // Whoever placed the call is told of its refusal by the command that fails.
    if (end.reason !== 'refused') tell(ending(end));
  });
}
