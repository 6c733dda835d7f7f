import { describe, expect, test } from 'vitest';
import { ANN, Ann, CHIEF, FIRE, origin, originAt, outcomeOf } from '../../test/user-rehearsal';
import { logOff } from './log-off';
import { recommend } from './negotiated-affiliation';
import { followToNewFlow } from './new-flow';
import { deliverNotice } from './notices';

const deliver = (ann, clientId?) =>
  ann.apply((step) => deliverNotice(step, { type: 'notice', clientId, info: { alert: true } }));
const toNotices = ({ letters }) => letters.filter(({ to }) => to.kind === 'sip-notices');

describe('a notice (TS 24.379 12.1.2.2)', () => {
  test('goes to the edge of every client, or of the one that it names', () => {
    expect(deliver(new Ann()).letters).toMatchObject([
      {
        to: { id: `${ANN} radio`, replica: 'edge-1' },
        client: origin,
        info: { alert: true, requestUri: ANN },
      },
      { to: { id: `${ANN} phone` }, client: originAt(5071) },
    ]);
    expect(deliver(new Ann(), 'phone')).toMatchObject({
      result: true,
      letters: [{ client: originAt(5071) }],
    });
  });

  test('goes nowhere for a client that is not logged on', () => {
    expect(deliver(new Ann(), 'gone')).toMatchObject({ result: false, letters: [] });
  });

  test('follows its client to a new flow, and is withdrawn at log-off', () => {
    const ann = new Ann();
    const there = { ...origin, route: { ...originAt(6000).route, edge: 'edge-2' } };
    const move = () =>
      ann.apply((step) =>
        followToNewFlow(step, step.state.clients[0], { ...step.state.clients[0], origin: there }),
      );
    expect(toNotices(move())).toEqual([]);
    deliver(ann, 'radio');
    expect(toNotices(move())).toMatchObject([
      { type: 'moved', client: there, to: { id: `${ANN} radio`, replica: 'edge-2' } },
    ]);
    expect(toNotices(ann.apply((step) => logOff(step, step.state.clients[0], 'test')))).toMatchObject([
      { type: 'due', timer: 'expiry' },
    ]);
  });
});

describe('a negotiated affiliation (9.2.2.2.8)', () => {
  const MAY = { rights: ['allow-recommend-to-affiliate-other-users'] };
  const command = { affiliate: [], deaffiliate: [FIRE] };
  const ask = (ann, changes = {}) =>
    ann.apply((step) =>
      recommend(step, { origin, info: { requestUri: CHIEF }, command, ...changes }, ann.user),
    ).result;

  test('names its true sender to the target, and nothing else that the sender claims', () => {
    expect(ask(new Ann(MAY), { info: { requestUri: CHIEF, callingUserId: CHIEF, alert: false } })).toEqual({
      target: CHIEF,
      notice: { type: 'notice', info: { requestUri: CHIEF, callingUserId: ANN }, command },
    });
  });

  test.each([
    ['404/141', MAY, { origin: originAt(9) }],
    ['403', { rights: ['allow-request-to-affiliate-other-users'] }, {}],
    ['403', { ...MAY, enabled: false }, {}],
    ['400', MAY, { command: { affiliate: [], deaffiliate: [] } }],
    ['400', MAY, { info: {} }],
  ])('is refused with %s: case %#', (outcome, profile, changes) => {
    expect(outcomeOf(ask(new Ann(profile), changes).refusal)).toBe(outcome);
  });
});
