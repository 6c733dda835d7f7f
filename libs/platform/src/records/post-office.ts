import { deliverTo, MAILBOXES, SERVICE_NAMES, type Address, type RecordKind } from '@wilco/contracts';
import type { Bundle, Operation, ServiceName } from '@wilco/contracts';
import type { Recipient, Requester } from '../bus/requester';
import type { Roster } from '../bus/roster';
import { messageOf } from '../errors';
import type { Logger } from '../logger';
import type { Letter } from './working-copy';

/** Keep a request well under the bus's limit, and let the addressee start on one while the next is built. */
const BATCH_CHARACTERS = 128 * 1024;

const DELIVER = Object.fromEntries(SERVICE_NAMES.map((name) => [name, deliverTo(name)])) as Record<
  ServiceName,
  Operation<Bundle[], boolean[]>
>;

interface Batch {
  readonly service: ServiceName;
  readonly recipient: Recipient;
  readonly bundles: { json: string; settle: (delivered: boolean) => void }[];
  characters: number;
}

/** Makes one attempt to deliver letters, sending all that go to one replica in one request. */
export class PostOffice {
  private readonly batches = new Map<string, Batch>();

  constructor(
    private readonly requester: Requester,
    private readonly roster: Roster,
    private readonly logger: Logger,
  ) {}

  /** `letters` are for one addressee, oldest first. Resolves with the last one that it acknowledged. */
  async deliver(sender: string, letters: readonly Letter[]): Promise<Letter | undefined> {
    let acknowledged: Letter | undefined;
    for (let start = 0, end = 0; start < letters.length; start = end) {
      for (let characters = 0; end < letters.length && characters < BATCH_CHARACTERS; end++) {
        characters += letters[end]?.json.length ?? 0;
      }
      const last = letters[end - 1];
      if (!last || !(await this.enqueue(last.to, sender, letters.slice(start, end)))) break;
      acknowledged = last;
    }
    return acknowledged;
  }

  private enqueue(to: Address<RecordKind>, sender: string, letters: readonly Letter[]): Promise<boolean> {
    const { service } = MAILBOXES[to.kind];
    const recipient: Recipient =
      to.replica !== undefined && !this.roster.isGone(to.replica)
        ? { replica: to.replica, exclusive: true }
        : { replica: this.roster.pick(service, to.id), exclusive: false };
    const head = JSON.stringify({ kind: to.kind, id: to.id, sender }).slice(0, -1);
    const json = `${head},"letters":[${letters.map((letter) => letter.json).join()}]}`;

    if (this.batches.size === 0) setImmediate(() => this.batches.forEach((_, key) => void this.send(key)));
    const key = `${service} ${recipient.replica} ${recipient.exclusive}`;
    const batch = this.batches.get(key) ?? { service, recipient, bundles: [], characters: 0 };
    this.batches.set(key, batch);
    return new Promise((settle) => {
      batch.bundles.push({ json, settle });
      batch.characters += json.length;
      if (batch.characters >= BATCH_CHARACTERS) void this.send(key);
    });
  }

  private async send(key: string): Promise<void> {
    const batch = this.batches.get(key);
    if (!batch) return;
    this.batches.delete(key);
    const envelope = `{"body":[${batch.bundles.map(({ json }) => json).join()}]}`;
    const delivered = await this.requester
      .send(DELIVER[batch.service], envelope, batch.recipient)
      .catch((error) => {
        this.logger.warn({ to: batch.service, cause: messageOf(error) }, 'letters will be sent again');
        return [];
      });
    batch.bundles.forEach(({ settle }, index) => settle(delivered[index] === true));
  }
}
