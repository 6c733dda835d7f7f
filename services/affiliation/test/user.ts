import { Rehearsal } from '../../../libs/platform/test/rehearsal';
import { claimAffiliation, claimLifetimeMs } from '../src/domain/implicit-request';
import { receiveAtUser, userAffiliation } from '../src/domain/user-affiliation';

export const user = 'sip:ann@example.org';
export const FOR_EVER = 4294967295;

/** A user's record. `facts` stands for what group documents say. */
export class User extends Rehearsal {
  constructor(readonly facts = {}) {
    super(user, { ...userAffiliation, receive: (step, message) => receiveAtUser(step, message, facts) });
  }

  /** As `client group status`. */
  get entries() {
    return (this.state?.entries ?? []).map(({ clientId, group, status }) => `${clientId} ${group} ${status}`);
  }

  publish = (clientId, groups, more = {}) =>
    this.receive({ type: 'published', clientId, groups, expires: FOR_EVER, ...more });

  logOn = (clientId, groups, more = {}) => this.receive({ type: 'logged-on', clientId, groups, ...more });

  /** Answers as the groups do: they accept any client at all. */
  settle({ letters }, accepts = true) {
    for (const { to, revision, clients } of letters.filter(({ type }) => type === 'interest'))
      this.receive({ type: 'decided', group: to.id, revision, accepted: accepts && clients.length > 0 });
    return this;
  }

  affiliate = (clientId, groups, more?) => this.settle(this.publish(clientId, groups, more));

  claim = (request, clientId, group, more = {}) =>
    this.apply((step) =>
      claimAffiliation(
        step,
        { request, user, clientId, group, mayExceed: false, ...more },
        claimLifetimeMs(30),
        this.facts,
      ),
    );

  conclude = (request, granted) => this.receive({ type: 'implicit-settled', request, granted });

  watch(more = {}, type = 'subscribe') {
    const subscriber = { kind: 'sip-subscription', id: JSON.stringify(more) };
    const subscription = { subscriber, user, clientId: 'radio', event: 'presence', about: user, ...more };
    return this.receive({ type, subscription });
  }

  publishAliases = (aliases, more = {}) =>
    this.receive({
      type: 'aliases-published',
      clientId: 'radio',
      aliases,
      expires: FOR_EVER,
      activation: { takeOver: false, mayTakeOver: false, profileIndex: 1 },
      ...more,
    });

  /** Answers as the owners of aliases do. */
  answer({ letters }, outcome = 'activated') {
    const answers = letters
      .filter(({ to }) => to.kind === 'functional-alias')
      .map(({ to, revision, activation }) =>
        this.receive({
          type: 'alias-decided',
          alias: to.id,
          revision,
          outcome: activation ? outcome : 'inactive',
        }),
      );
    return { letters: answers.flatMap((answer) => answer.letters) };
  }
}

export const told = ({ letters }) =>
  Object.fromEntries(
    letters.filter(({ to }) => to.kind === 'group-affiliation').map(({ to, clients }) => [to.id, clients]),
  );

/** Each NOTIFY of affiliations, as its `client group status` lines. */
export const notified = ({ letters }) =>
  letters
    .filter(({ affiliations }) => affiliations)
    .map(({ affiliations }) =>
      affiliations.clients.flatMap(({ clientId, groups }) =>
        groups.map(({ group, status }) => `${clientId} ${group} ${status}`),
      ),
    );
