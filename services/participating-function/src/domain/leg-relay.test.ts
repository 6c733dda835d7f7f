import { describe, expect, test } from 'vitest';
import {
  ANN,
  Ann,
  CHIEF,
  FIRE,
  locationAt,
  origin,
  originAt,
  outcomeOf,
  speech,
} from '../../test/user-rehearsal';
import { invitationAcceptedBy, relayMemberAccept } from './leg-relay';
import { receiveLocationReport } from './location';
import { logOff } from './log-off';
import { modifyCall } from './modification';
import { followProfiles } from './profile-change';
import { keepAliases, updateTalkers } from './talker';
import { terminateGroupCall } from './terminating-group-call';

const SHARES = { rights: ['allow-location-info-when-talking'] };

const report = (ann, latitude, from = origin) =>
  ann.apply((step) =>
    receiveLocationReport(step, { origin: from, info: {}, location: locationAt(latitude) }, ann.user),
  );
const activate = (ann, aliases) => ann.apply((step) => keepAliases(step, aliases));
const talkersIn = ({ letters }) => letters.map(({ type, to, talker }) => [type, to.id, talker]);

function inCall(profile?, info?) {
  const ann = new Ann(profile);
  ann.call(info);
  ann.accept();
  return ann;
}

function invited(profile?) {
  const ann = new Ann(profile);
  const invite = {
    type: 'invite',
    leg: 'leg',
    replyTo: { kind: 'group-call', id: FIRE },
    info: { callingGroupId: FIRE },
    media: {},
  };
  const featureTags = { mcptt: true, icsi: true };
  ann.apply((step) =>
    terminateGroupCall(step, { ...invite, featureTags, session: 'call', invitedClient: 'radio' }),
  );
  return ann;
}

function answer(ann, user, functionalAlias?) {
  const accept = { type: 'accept', leg: 'leg', media: { speech }, functionalAlias };
  return ann.apply((step) => relayMemberAccept(step, invitationAcceptedBy(step, accept), accept, user))
    .letters[0];
}

test('an inform goes to the edge, at any time in the life of any leg', () => {
  const calling = new Ann();
  calling.call();
  for (const ann of [calling, inCall(), invited()]) {
    const inform = { type: 'inform', leg: 'leg', info: { emergency: true }, resourcePriority: 'mcpttp.15' };
    expect(ann.receive(inform).letters).toMatchObject([{ ...inform, to: { kind: 'sip-leg', id: 'leg' } }]);
  }
});

describe("a client's re-INVITE (TS 24.379 10.1.1.3.1.3)", () => {
  const replyTo = { kind: 'sip-leg', id: 'leg', replica: 'edge-2' };
  const modify = (ann, changes, user) =>
    ann.apply((step) => modifyCall(step, { type: 'modify', leg: 'leg', replyTo, ...changes }, user))
      .letters[0];

  test('gains its rights, identity and organisation, and is answered at the edge that it came by', () => {
    const ann = inCall({ rights: ['allow-emergency-group-call'], organisation: 'Brigade' });
    const info = {
      emergency: true,
      callingUserId: CHIEF,
      organisation: 'Forged',
      requestUri: CHIEF,
      functionalAlias: CHIEF,
    };
    const sent = modify(ann, { info, location: locationAt(3), resourcePriority: ['mcpttp.15'] }, ann.user);
    expect(sent).toMatchObject({
      to: { id: FIRE },
      rights: ['emergencyCall'],
      location: locationAt(3),
      resourcePriority: ['mcpttp.15'],
    });
    expect(sent.info).toEqual({
      emergency: true,
      callingUserId: ANN,
      organisation: 'Brigade',
      requestUri: FIRE,
      clientId: 'radio',
    });
    expect(ann.accept().letters).toMatchObject([{ type: 'accept', to: replyTo }]);
  });

  test('loses a location that nothing permits', () => {
    const ann = inCall();
    expect(modify(ann, { media: { speech }, location: locationAt(3) }, ann.user).location).toBeUndefined();
  });

  test('needs no profile to move its media, and gets 404/141 for more once the profile is gone', () => {
    expect(modify(inCall(), { media: { speech } }, undefined)).toMatchObject({
      type: 'modify',
      replyTo: { id: ANN },
    });
    expect(outcomeOf(modify(inCall(), { info: { emergency: true } }, undefined).refusal)).toBe('404/141');
  });
});

describe('the talker', () => {
  test("in a member's accept has its active alias and its permitted position", () => {
    const ann = invited(SHARES);
    expect([report(ann, 4).letters, activate(ann, [CHIEF]).letters]).toEqual([[], []]);
    expect(answer(ann, ann.user, CHIEF).talker).toEqual({
      functionalAlias: CHIEF,
      aliases: [CHIEF],
      sharesLocation: true,
      position: locationAt(4).position,
    });
    expect(ann.apply((step) => updateTalkers(step, ann.user)).letters).toEqual([]);
  });

  test('has neither an inactive alias nor a position that the profile keeps back', () => {
    const ann = invited();
    report(ann, 4);
    const accept = answer(ann, ann.user, CHIEF);
    expect([accept.talker, accept.functionalAlias, report(ann, 5).letters]).toEqual([{}, undefined, []]);
  });

  test('gains its position later if the profile was not at hand', () => {
    const ann = invited(SHARES);
    report(ann, 4);
    expect(answer(ann, undefined)).toMatchObject({ type: 'accept', talker: {} });
    expect(talkersIn(ann.apply((step) => updateTalkers(step, ann.user)))).toEqual([
      ['talker-changed', FIRE, { sharesLocation: true, position: locationAt(4).position }],
    ]);
  });

  test("follows its own client's reports, when they differ (13.2.4)", () => {
    const ann = inCall(SHARES);
    expect(talkersIn(report(ann, 4))).toEqual([
      ['talker-changed', FIRE, { sharesLocation: true, position: locationAt(4).position }],
    ]);
    expect([report(ann, 4).letters, report(ann, 9, originAt(5071)).letters]).toEqual([[], []]);
    expect(outcomeOf(report(ann, 9, originAt(9)).result.refusal)).toBe('404/141');
  });

  test('loses an alias that is deactivated during the call', () => {
    const ann = new Ann();
    activate(ann, [CHIEF]);
    ann.call({ functionalAlias: CHIEF });
    ann.accept();
    report(ann, 1);
    expect(ann.state.aliases).toEqual([CHIEF]);
    expect(talkersIn(activate(ann, []))).toEqual([['talker-changed', FIRE, {}]]);
  });

  test('keeps no alias past the last log-off', () => {
    const ann = new Ann();
    activate(ann, [CHIEF]);
    ann.apply((step) => step.state.clients.forEach((client) => logOff(step, client, 'test')));
    activate(ann, [CHIEF]);
    expect(ann.state).toBeUndefined();
  });
});

describe('a changed profile', () => {
  test('takes the position out of a running call', () => {
    const ann = inCall(SHARES);
    report(ann, 4);
    expect(talkersIn(ann.apply((step) => followProfiles(step, new Ann().user)))).toEqual([
      ['talker-changed', FIRE, {}],
    ]);
  });

  test.each([
    ['gone', undefined],
    ['disabled', new Ann({ enabled: false }).user],
  ])('that is %s logs every client off, and ends its calls', (_, user) => {
    const ann = inCall();
    const { letters } = ann.apply((step) => followProfiles(step, user));
    expect(letters.filter(({ type }) => type === 'release').map(({ to }) => to.kind)).toEqual([
      'sip-leg',
      'group-call',
    ]);
    expect([ann.state, ann.parts.size]).toEqual([undefined, 0]);
  });

  test('that is disabled leaves the clients that have selected another', () => {
    const ann = new Ann({ enabled: false });
    const user = {
      ...ann.user,
      profiles: [...ann.user.profiles, { ...new Ann().user.profiles[0], index: 1 }],
    };
    ann.apply((step) => {
      const [radio, phone] = step.state.clients;
      step.state = {
        clients: [radio, { ...phone, settings: { ...phone.settings, entity: { profileIndex: 1 } } }],
      };
      followProfiles(step, user);
    });
    expect(ann.state.clients.map(({ clientId }) => clientId)).toEqual(['phone']);
  });
});
