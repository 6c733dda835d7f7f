/** Events in order of arrival, to be awaited one by one. */
export class Inbox<Item> {
  /** What has come and was not yet taken. */
  readonly unread: Item[] = [];
  private readonly readers: ((item: Item) => void)[] = [];

  readonly put = (item: Item): void => {
    const reader = this.readers.shift();
    if (reader) reader(item);
    else this.unread.push(item);
  };

  next(): Promise<Item> {
    if (this.unread.length > 0) return Promise.resolve(this.unread.shift() as Item);
    return new Promise((resolve) => this.readers.push(resolve));
  }

  /** Takes items up to the first that is wanted, and returns them all. */
  async until(wanted: (item: Item) => boolean): Promise<Item[]> {
    const items = [await this.next()];
    while (!wanted(items.at(-1) as Item)) items.push(await this.next());
    return items;
  }

  /** Discards items before the first that is wanted. */
  async find(wanted: (item: Item) => boolean): Promise<Item> {
    return (await this.until(wanted)).at(-1) as Item;
  }
}
