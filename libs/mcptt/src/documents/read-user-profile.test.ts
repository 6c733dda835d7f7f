import { describe, expect, it } from 'vitest';
import { inspectUserProfile, readUserProfile } from './read-user-profile';
import { activeProfile, profileAllows, userProfileSchema, userSchema } from './user-profile';

const entry = (uri: string, name = 'entry'): string => `<${name}><uri-entry>${uri}</uri-entry></${name}>`;

/** `common` is on line 2, `onNetwork` on line 3 and `actions` on line 4. */
const profile = ({ common = '', onNetwork = '', actions = '' }): string =>
  `<mcptt-user-profile xmlns="urn:3gpp:mcptt:user-profile:1.0" user-profile-index="2">
    <Common>${entry('sip:ida@rail.example', 'MCPTTUserID')}${common}</Common>
    <OnNetwork>${onNetwork}</OnNetwork>
    <p:ruleset xmlns:p="urn:ietf:params:xml:ns:common-policy"><p:rule><p:actions>${actions}</p:actions></p:rule></p:ruleset>
  </mcptt-user-profile>`;

describe('a user profile', () => {
  it('gives the user, the limits and the groups', () => {
    const text = profile({
      common: '<MCPTT-group-call><MaxSimultaneousCallsN6>2</MaxSimultaneousCallsN6></MCPTT-group-call>',
      onNetwork: `<MaxAffiliationsN2>6</MaxAffiliationsN2>
        <MCPTTGroupInfo>${entry('sip:yard@rail.example')}${entry('sip:line@rail.example')}</MCPTTGroupInfo>
        <ImplicitAffiliations>${entry('\n yard@Rail.example ')}</ImplicitAffiliations>
        <anyExt><user-max-simultaneous-authorizations>3</user-max-simultaneous-authorizations></anyExt>`,
    });
    expect(readUserProfile(text)).toMatchObject({
      user: 'sip:ida@rail.example',
      index: 2,
      maxGroupCalls: 2,
      maxAffiliations: 6,
      maxAuthorisations: 3,
      groups: ['sip:yard@rail.example', 'sip:line@rail.example'],
      implicitAffiliations: ['sip:yard@rail.example'],
    });
  });

  it('has no limits and no rights unless it names them', () => {
    expect(readUserProfile(profile({}))).toEqual(
      userProfileSchema.parse({ user: 'sip:ida@rail.example', index: 2 }),
    );
  });

  it('is read in the older spellings', () => {
    const common = `<MCPTT-group-call><MaxCalls>4</MaxCalls></MCPTT-group-call>
      <MaxAffiliationsN2>5</MaxAffiliationsN2><PrivateCall>${entry('sip:jon@rail.example')}</PrivateCall>`;
    expect(readUserProfile(profile({ common }))).toMatchObject({
      maxGroupCalls: 4,
      maxAffiliations: 5,
      privateCallees: ['sip:jon@rail.example'],
    });
  });

  it('lets the current place of N2 win over the older one', () => {
    const n2 = (limit: number): string => `<MaxAffiliationsN2>${limit}</MaxAffiliationsN2>`;
    expect(readUserProfile(profile({ common: n2(5), onNetwork: n2(8) })).maxAffiliations).toBe(8);
  });

  it('grants the rights that are true, inside anyExt too', () => {
    const actions = `<allow-regroup>1</allow-regroup><allow-private-call>false</allow-private-call>
      <anyExt><allow-call-transfer>true</allow-call-transfer></anyExt>`;
    const read = readUserProfile(profile({ actions }));
    expect(read.rights).toEqual(['allow-call-transfer', 'allow-regroup']);
    expect(profileAllows(read, 'allow-regroup')).toBe(true);
    expect(profileAllows(read, 'allow-private-call')).toBe(false);
  });

  it('lets an emergency target leave the group to the client', () => {
    const common = `<MCPTT-group-call><EmergencyCall><MCPTTGroupInitiation>
      <entry entry-info="UseCurrentlySelectedGroup"><uri-entry/></entry>
      </MCPTTGroupInitiation></EmergencyCall></MCPTT-group-call>`;
    expect(readUserProfile(profile({ common })).emergencyGroup).toEqual({
      selection: 'UseCurrentlySelectedGroup',
    });
  });

  it('skips a blank list entry with a warning', () => {
    const onNetwork = `<ImplicitAffiliations>${entry('')}</ImplicitAffiliations>`;
    expect(inspectUserProfile(profile({ onNetwork }))).toMatchObject({
      document: { implicitAffiliations: [] },
      faults: [],
      warnings: [{ line: 3, cause: '<uri-entry> is empty, so its entry is ignored' }],
    });
  });

  it('gives every fault with its line', () => {
    const text = profile({
      onNetwork: '<MaxAffiliationsN2>-1</MaxAffiliationsN2>',
      actions: '<allow-regroup>maybe</allow-regroup>',
    });
    expect(inspectUserProfile(text).faults).toEqual([
      { line: 3, cause: '<MaxAffiliationsN2>: must be a whole number of 0 or more, not "-1"' },
      { line: 4, cause: '<allow-regroup>: must be true or false, not "maybe"' },
    ]);
  });

  it('is refused when it names no user', () => {
    expect(() => readUserProfile('<mcptt-user-profile/>')).toThrow('names no user');
  });
});

describe('the active profile', () => {
  const id = 'sip:ida@rail.example';
  const userWith = (preselected?: number) =>
    userSchema.parse({
      id,
      profiles: [1, 2, 3].map((index) => ({ user: id, index, preselected: index === preselected })),
    });

  it('is the one that the client selected', () => {
    expect(activeProfile(userWith(2), 3).index).toBe(3);
  });

  it('is the pre-selected one when the selection does not exist', () => {
    expect(activeProfile(userWith(2), 9).index).toBe(2);
  });

  it('is the first when none is selected', () => {
    expect(activeProfile(userWith()).index).toBe(1);
  });
});
