import type { Broadcast } from '@wilco/contracts';
import type { Bus, Unsubscribe } from './bus';

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function announce<Event>(bus: Bus, broadcast: Broadcast<Event>, event: Event): void {
  bus.publish(broadcast.subject, JSON.stringify(event));
}

/** An event that this version cannot read is not meant for it. */
export function hear<Event>(
  bus: Bus,
  broadcast: Broadcast<Event>,
  listener: (event: Event) => void,
): Unsubscribe {
  return bus.listen(broadcast.subject, (payload) => {
    const parsed = broadcast.event.safeParse(parseJson(payload));
    if (parsed.success) listener(parsed.data);
  });
}
