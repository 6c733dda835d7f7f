/** What has arrived and not been looked at, in order. */
export class Inbox<Item> {
  readonly unread: Item[] = [];
  private readonly waiting: ((item: Item) => void)[] = [];

  put(item: Item): void {
    const reader = this.waiting.shift();
    if (reader) reader(item);
    else this.unread.push(item);
  }

  next(): Promise<Item> {
    const item = this.unread.shift();
    return item === undefined ? new Promise((resolve) => this.waiting.push(resolve)) : Promise.resolve(item);
  }
}
