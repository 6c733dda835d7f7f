import type { Address, RecordKind } from '@wilco/contracts';
import { UnavailableError } from '../errors';
import { newId } from '../ids';
import type { RecordWrite, StoredRecord } from '../store/store';
import type { Parts } from './step';

/** An unacknowledged letter is sent again after this long, by whichever replica notices. */
export const RESEND_MS = 1000;
/** An ended record stays this long, so that late repeats are known as such. Above SIP's 64*T1. */
const TOMBSTONE_MS = 120_000;
const RECEIPT_MS = 600_000;

export interface Letter {
  readonly sequence: number;
  readonly to: Address<RecordKind>;
  /** As it goes into a bundle. */
  readonly json: string;
}

interface Header {
  readonly format: number;
  /** Tells this life of the record from an earlier one with the same id. */
  readonly life: string;
  sequence: number;
  timers: Record<string, number>;
  resendAt?: number | undefined;
}

/** The last letter taken from one sender, and when. */
type Receipt = readonly [sequence: number, at: number];

const addresseeOf = ({ kind, id }: Address): string => `${kind}:${id}`;

/**
 * A record in memory, with the changes that are not yet written. Its stored fields are `header`, `state`,
 * `part:<id>`, `letter:<sequence>` and `receipt:<sender>`.
 */
export class WorkingCopy<State, Part> {
  version: string | undefined;
  readonly parts: Parts<Part>;
  private header: Header;
  private currentState: State | undefined;
  private readonly partsById = new Map<string, Part>();
  private readonly outbox = new Map<string, Letter[]>();
  private readonly receipts = new Map<string, Receipt>();
  private changes = new Map<string, string | undefined>();

  constructor(stored: StoredRecord | undefined, format: number) {
    this.version = stored?.version;
    this.header = { format, life: newId(), sequence: 0, timers: {} };
    if (stored) this.load(stored);
    if (this.header.format !== format) {
      throw new UnavailableError(`a record has format ${this.header.format}; this version reads ${format}`);
    }
    const { partsById } = this;
    this.parts = {
      get size() {
        return partsById.size;
      },
      [Symbol.iterator]: () => partsById.entries(),
      get: (id) => partsById.get(id),
      set: (id, part) => {
        partsById.set(id, part);
        this.changes.set(`part:${id}`, JSON.stringify(part));
      },
      delete: (id) => {
        if (partsById.delete(id)) this.changes.set(`part:${id}`, undefined);
      },
    };
  }

  get life(): string {
    return this.header.life;
  }

  get changed(): boolean {
    return this.changes.size > 0;
  }

  get state(): State | undefined {
    return this.currentState;
  }

  set state(state: State | undefined) {
    if (state === this.currentState) return;
    this.currentState = state;
    this.changes.set('state', state === undefined ? undefined : JSON.stringify(state));
  }

  get timers(): Readonly<Record<string, number>> {
    return this.header.timers;
  }

  setTimer(name: string, at: number | undefined): void {
    const { [name]: previous, ...others } = this.header.timers;
    if (at === previous) return;
    this.header.timers = at === undefined ? others : { ...others, [name]: at };
    this.touch();
  }

  end(): void {
    this.state = undefined;
    for (const id of this.partsById.keys()) this.parts.delete(id);
    for (const name of Object.keys(this.timers)) this.setTimer(name, undefined);
  }

  /** Forces a write. */
  touch(): void {
    this.changes.set('header', undefined);
  }

  post(to: Address<RecordKind>, message: unknown, callId: string | undefined): Letter {
    const sequence = ++this.header.sequence;
    const letter = { sequence, to, json: JSON.stringify({ sequence, callId, message }) };
    this.enqueue(letter);
    this.changes.set(`letter:${sequence}`, `{"to":${JSON.stringify(to)},"letter":${letter.json}}`);
    return letter;
  }

  /** For each addressee of `letters`, all that it has not acknowledged. */
  unacknowledged(letters: readonly Letter[]): Letter[][] {
    const addressees = new Set(letters.map(({ to }) => addresseeOf(to)));
    return [...addressees].map((addressee) => this.outbox.get(addressee) ?? []);
  }

  /** The addressee has this letter, and so all before it. */
  acknowledge({ to, sequence }: Letter): void {
    const letters = this.outbox.get(addresseeOf(to)) ?? [];
    const left = letters.filter((letter) => letter.sequence > sequence);
    for (const letter of letters) {
      if (letter.sequence <= sequence) this.changes.set(`letter:${letter.sequence}`, undefined);
    }
    if (left.length > 0) this.outbox.set(addresseeOf(to), left);
    else this.outbox.delete(addresseeOf(to));
  }

  /** The letters that have waited too long for their acknowledgement. */
  takeOverdue(now: number): Letter[] {
    if (this.header.resendAt === undefined || this.header.resendAt > now) return [];
    this.header.resendAt = undefined;
    return [...this.outbox.values()].flat();
  }

  /** Notes a letter as received. False if it is a repeat. */
  receive(sender: string, sequence: number, now: number): boolean {
    if (sequence <= (this.receipts.get(sender)?.[0] ?? 0)) return false;
    this.receipts.delete(sender);
    this.receipts.set(sender, [sequence, now]);
    this.changes.set(`receipt:${sender}`, JSON.stringify([sequence, now]));
    return true;
  }

  /** The pending changes as one write. If that write fails, this copy is of no further use. */
  takeWrite(version: string, now: number): RecordWrite {
    this.forgetOldReceipts(now);
    const { header, changes: fields, version: expectedVersion } = this;
    header.resendAt = this.outbox.size === 0 ? undefined : (header.resendAt ?? now + RESEND_MS);
    fields.set('header', JSON.stringify(header));
    this.changes = new Map();
    this.version = version;

    const earliest = Math.min(header.resendAt ?? Infinity, ...Object.values(header.timers));
    const dueAt = earliest === Infinity ? undefined : earliest;
    const ended = this.currentState === undefined && this.partsById.size === 0 && dueAt === undefined;
    return { expectedVersion, version, fields, dueAt, expiresInMs: ended ? TOMBSTONE_MS : undefined };
  }

  private forgetOldReceipts(now: number): void {
    for (const [sender, [, at]] of this.receipts) {
      if (at > now - RECEIPT_MS) return;
      this.receipts.delete(sender);
      this.changes.set(`receipt:${sender}`, undefined);
    }
  }

  private enqueue(letter: Letter): void {
    const addressee = addresseeOf(letter.to);
    this.outbox.set(addressee, [...(this.outbox.get(addressee) ?? []), letter]);
  }

  private load({ fields }: StoredRecord): void {
    const letters: Letter[] = [];
    const receipts: [string, Receipt][] = [];
    for (const [field, json] of fields) {
      const value: unknown = JSON.parse(json);
      const name = field.slice(field.indexOf(':') + 1);
      if (field === 'header') this.header = value as Header;
      else if (field === 'state') this.currentState = value as State;
      else if (field.startsWith('part:')) this.partsById.set(name, value as Part);
      else if (field.startsWith('receipt:')) receipts.push([name, value as Receipt]);
      else if (field.startsWith('letter:')) {
        const { to, letter } = value as { to: Address<RecordKind>; letter: unknown };
        letters.push({ sequence: Number(name), to, json: JSON.stringify(letter) });
      }
    }
    for (const letter of letters.sort((a, b) => a.sequence - b.sequence)) this.enqueue(letter);
    for (const [sender, receipt] of receipts.sort((a, b) => a[1][1] - b[1][1]))
      this.receipts.set(sender, receipt);
  }
}
