import { describe, expect, it } from 'vitest';
import { Inbox } from './inbox';

function inboxOf(...items: string[]): Inbox<string> {
  const inbox = new Inbox<string>({ owner: 'ann', capacity: 3, timeoutMs: 10, describe: String });
  items.forEach((item) => inbox.push(item));
  return inbox;
}
const take = (inbox: Inbox<string>, wanted: string) => inbox.next(wanted, (item) => item === wanted);

describe('an inbox', () => {
  it('passes over what came before a match, whether the wait or the event is first', async () => {
    const early = inboxOf('a', 'b', 'c');
    await take(early, 'b');
    const late = inboxOf();
    const waited = take(late, 'b');
    ['a', 'b', 'c'].forEach((item) => late.push(item));
    await waited;
    expect([early.waiting, late.waiting]).toEqual([['c'], ['c']]);
  });

  it('drops the oldest event when it is full', () => {
    expect(inboxOf('a', 'b', 'c', 'd').waiting).toEqual(['b', 'c', 'd']);
  });

  it('says on a time-out what came instead', async () => {
    await expect(take(inboxOf('a', 'b'), 'c')).rejects.toThrow('ann got no c within 10 ms. It got: a, b');
  });

  it('ends every wait when it closes, and still gives out what it has', async () => {
    const inbox = inboxOf('a');
    const waited = take(inbox, 'b');
    inbox.close('it is over');
    await expect(waited).rejects.toThrow('ann got no b: it is over');
    await expect(take(inbox, 'a')).resolves.toBe('a');
    await expect(take(inbox, 'a')).rejects.toThrow('it is over');
  });
});
