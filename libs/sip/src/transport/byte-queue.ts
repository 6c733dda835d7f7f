const EMPTY: Buffer = Buffer.alloc(0);

/** Bytes that wait to be read, in one piece. What was taken is never overwritten. */
export class ByteQueue {
  private waiting = EMPTY;
  /** Starts where `waiting` does, and has room behind it. */
  private store = EMPTY;

  get bytes(): Buffer {
    return this.waiting;
  }

  append(chunk: Buffer): void {
    if (this.waiting.length === 0) {
      this.waiting = this.store = chunk;
      return;
    }
    const length = this.waiting.length + chunk.length;
    if (length > this.store.length) {
      // Doubling keeps the cost linear when a peer sends one byte at a time.
      this.store = Buffer.allocUnsafe(Math.max(length, 2 * this.waiting.length));
      this.waiting.copy(this.store);
    }
    chunk.copy(this.store, this.waiting.length);
    this.waiting = this.store.subarray(0, length);
  }

  /** Takes at most `count` bytes. */
  take(count: number): Buffer {
    const { waiting } = this;
    if (count >= waiting.length) {
      this.waiting = this.store = EMPTY;
      return waiting;
    }
    this.waiting = waiting.subarray(count);
    this.store = this.store.subarray(count);
    return waiting.subarray(0, count);
  }
}
