export interface Holder {
  /** Must release what it holds. */
  cutOff(limit: 'partialBytes'): void;
}

/** The bytes of half-sent messages over all connections. The oldest give way, since a real one is soon whole. */
export class PartialMessages {
  /** In the order in which the messages began. */
  private readonly held = new Map<Holder, number>();
  private total = 0;

  constructor(private readonly mostBytes: number) {}

  hold(holder: Holder, bytes: number): void {
    this.total += bytes - (this.held.get(holder) ?? 0);
    this.held.set(holder, bytes);
    if (this.total <= this.mostBytes) return;
    for (const oldest of this.held.keys()) {
      oldest.cutOff('partialBytes');
      if (this.total <= this.mostBytes) return;
    }
  }

  release(holder: Holder): void {
    this.total -= this.held.get(holder) ?? 0;
    this.held.delete(holder);
  }
}
