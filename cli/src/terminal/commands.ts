import { UsageError } from '../usage-error';
import { Emergencies } from './emergencies';
import { Groups } from './groups';
import type { RadioParts } from './parts';
import { Profile } from './profile';
import { Radio } from './radio';

export interface Handset {
  readonly groups: Groups;
  readonly profile: Profile;
  readonly radio: Radio;
  readonly emergencies: Emergencies;
  readonly say: (line: string) => void;
}

export function handsetOf(parts: RadioParts): Handset {
  const [groups, profile] = [new Groups(parts), new Profile(parts)];
  const radio = new Radio(parts, groups, profile);
  return {
    groups,
    profile,
    radio,
    emergencies: new Emergencies(parts, groups, profile, radio),
    say: parts.say,
  };
}

interface Command {
  /** The word and its arguments, the optional ones in brackets. */
  readonly usage: string;
  readonly help: string;
  readonly key?: string;
  readonly run: (handset: Handset, words: string[]) => unknown;
}

/** A group that is named is selected first. */
const onGroup = (word: string, key: string, help: string, act: (handset: Handset) => unknown): Command => ({
  usage: `${word} [GROUP]`,
  key,
  help,
  run: (handset, [group]) => {
    if (group !== undefined) handset.groups.select(group);
    return act(handset);
  },
});

const command = (usage: string, key: string | undefined, help: string, run: Command['run']): Command => ({
  usage,
  key,
  help,
  run,
});

export const COMMANDS: readonly Command[] = [
  onGroup('talk', 'space', 'talk, calling first if need be', ({ radio }) => radio.talk()),
  onGroup('call', 'c', "start or join the group's call", ({ radio }) => radio.call()),
  onGroup('broadcast', 'b', 'talk in a call where nobody can reply', ({ radio }) =>
    radio.talkAfter(() => radio.call({ broadcast: true })),
  ),
  onGroup('rejoin', 'j', 'go back into the call that you left', ({ radio }) => radio.rejoin()),
  command('hangup', 'h', 'leave the call', ({ radio }) => radio.hangUp()),
  command('answer', 'a', 'answer a call that rings', ({ radio }) => radio.answer()),
  command('decline', 'd', 'decline it', ({ radio }) => radio.decline()),
  command('who', 'w', 'list who is in the call', ({ radio }) => radio.showRoster()),
  onGroup('emergency', 'e', 'declare an emergency, raise an alert and talk', ({ emergencies }) =>
    emergencies.declare('emergency'),
  ),
  onGroup('peril', 'p', 'declare imminent peril and talk', ({ emergencies }) =>
    emergencies.declare('imminent-peril'),
  ),
  onGroup('normal', 'n', 'cancel either, and your alert', ({ emergencies }) => emergencies.standDown()),
  onGroup('alert', 'r', 'raise an alert without a call', ({ emergencies }) => emergencies.raiseAlert()),
  command('clear [USER]', 'x', "cancel your alert, or that user's", ({ emergencies }, [user]) =>
    emergencies.cancelAlert(user),
  ),
  command('group [NAME]', 'g', 'select the next group, or that one', ({ groups }, [name]) =>
    groups.select(name),
  ),
  command('groups', 'l', 'list your groups', ({ groups }) => groups.show()),
  command(
    'affiliate GROUP [USER]',
    undefined,
    'follow a group, or make that user follow it',
    ({ groups }, [group, user]) => groups.change('affiliate', group, user),
  ),
  command('deaffiliate GROUP [USER]', undefined, 'the opposite', ({ groups }, [group, user]) =>
    groups.change('deaffiliate', group, user),
  ),
  command(
    'invite GROUP USER',
    undefined,
    'ask that user to affiliate',
    ({ groups }, [group = '', user = '']) => groups.ask('affiliate', group, user),
  ),
  command(
    'dismiss GROUP USER',
    undefined,
    'ask that user to deaffiliate',
    ({ groups }, [group = '', user = '']) => groups.ask('deaffiliate', group, user),
  ),
  command('agree', 'y', 'do what you were last asked', ({ groups }) => groups.agree()),
  command('alias [NAME]', undefined, 'take a functional alias, or give yours up', ({ profile }, [name]) =>
    profile.become(name, false),
  ),
  command('takeover NAME', undefined, 'take an alias from its holder', ({ profile }, [name]) =>
    profile.become(name, true),
  ),
  command(
    'location LATITUDE LONGITUDE',
    undefined,
    'report where you are, in degrees',
    ({ profile }, words) => profile.moveTo(words.join(' ')),
  ),
  command('help', '?', 'show this list', ({ say }) => {
    for (const { usage, key = '', help } of COMMANDS) say(`${key.padEnd(6)} ${usage.padEnd(28)} ${help}`);
  }),
];

const wordOf = ({ usage }: Command): string => usage.replace(/ .*/, '');

export const COMMAND_LIST = `Commands: ${COMMANDS.map(wordOf).join(', ')}, quit`;

export function runLine(handset: Handset, line: string): unknown {
  const [word = '', ...words] = line.trim().split(/[\s,]+/);
  if (word === '') return undefined;
  const found = COMMANDS.find((candidate) => wordOf(candidate) === word);
  if (!found) throw new UsageError(`there is no command ${word}. ${COMMAND_LIST}`);
  const places = found.usage.split(' ').slice(1);
  if (words.length < places.filter((place) => !place.startsWith('[')).length)
    throw new UsageError(`write: ${found.usage}`);
  return found.run(handset, words);
}
