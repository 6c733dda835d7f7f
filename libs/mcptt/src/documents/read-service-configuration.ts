import { FormatError } from '../format-error';
import { normaliseUri, toMcpttId } from '../identity';
import { urisOfEntries } from './entries';
import { faultless, inspect, type Inspection } from './inspection';
import type { Selection } from './selection';
import {
  PRIORITY_LEVELS,
  serviceConfigurationSchema,
  type FloorTimers,
  type FunctionalAlias,
  type ServiceConfiguration,
} from './service-configuration';
import { boolean, duration, integer, timeLimit, type Parser } from './xml-values';

const NAMESPACES = ['urn:3gpp:ns:mcpttServiceConfig:1.0'];

function readFloorTimers(onNetwork: Selection): Partial<FloorTimers> {
  const timers = onNetwork.child('fc-timers-counters');
  const counter = (name: string): number | undefined => timers.child(name).setting(integer(0));
  return {
    t1Ms: timers.child('T1-end-of-rtp-media').timerMs(),
    t2Ms: onNetwork.child('transmit-time').child('time-limit').timerMs(),
    t3Ms: timers.child('T3-stop-talking-grace').setting(duration),
    t7Ms: timers.child('T7-floor-idle').timerMs(),
    t8Ms: timers.child('T8-floor-revoke').timerMs(),
    t11Ms: timers.child('T11-end-of-RTP-dual').timerMs(),
    t12Ms: timers.child('T12-stop-talking-dual').timerMs(),
    t20Ms: timers.child('T20-floor-granted').timerMs(),
    t55Ms: timers.child('T55-connect').timerMs(),
    t56Ms: timers.child('T56-disconnect').timerMs(),
    c7: counter('C7-floor-idle'),
    c20: counter('C20-floor-granted'),
    c55: counter('C55-connect'),
    c56: counter('C56-disconnect'),
  };
}

/** RFC 4412 3.1. It ends up in a SIP header. */
const tokenWithoutDot: Parser<string> = (text) => {
  if (!/^[\w!%*+`'~-]+$/.test(text)) throw new FormatError('must be one word or number, without a dot');
  return text;
};

/** TS 24.379 6.3.3.1.19. */
function readResourcePriority(parent: Selection): string | undefined {
  const parts = [parent.child('resource-priority-namespace'), parent.child('resource-priority-priority')];
  if (parts.every(({ exists }) => exists))
    return parts.map((part) => part.setting(tokenWithoutDot)).join('.');
  parent.fault('needs <resource-priority-namespace> and <resource-priority-priority>');
  return undefined;
}

function readFunctionalAlias(entry: Selection): FunctionalAlias[] {
  const alias = entry.child('functional-alias');
  if (!alias.exists) entry.fault('has no <functional-alias>');
  const id = alias.setting(alias.located(normaliseUri));
  const content = {
    maxActivations: entry.child('max-simultaneous-activations').setting(integer(1)),
    allowTakeover: entry.child('allow-takeover').setting(boolean) ?? false,
    users: urisOfEntries(entry.child('mcptt-user-list').child('entry'), toMcpttId),
  };
  return id === undefined ? [] : [{ id, ...content }];
}

function readConfiguration(root: Selection): ServiceConfiguration {
  const onNetwork = root.child('service-configuration-params').child('on-network');
  if (!onNetwork.exists)
    root.warn('sets nothing: it has no <service-configuration-params> with <on-network>');
  const emergency = onNetwork.child('emergency-call');
  const privateCall = onNetwork.child('private-call');
  const queue = onNetwork.child('floor-control-queue');
  const toClients = onNetwork.child('signalling-protection');
  const betweenServers = onNetwork.child('protection-between-mcptt-servers');
  const aliases = onNetwork.child('functional-alias-list').child('functional-alias-entry');
  return serviceConfigurationSchema.parse({
    maxAuthorisations: onNetwork.child('max-simultaneous-authorizations').setting(integer(1)),
    priorityLevels: onNetwork
      .child('num-levels-priority-hierarchy')
      .setting(integer(PRIORITY_LEVELS.min, PRIORITY_LEVELS.max)),
    floor: readFloorTimers(onNetwork),
    floorQueue: {
      depth: queue.child('depth').setting(integer(0)),
      maxWaitMs: queue.child('max-user-request-time').timerMs(),
    },
    emergencyGroupTimeLimitMs: emergency.child('group-time-limit').setting(timeLimit),
    emergencyPrivateTimeLimitMs: emergency.child('private-cancel-timeout').setting(timeLimit),
    privateCall: {
      hangTimerMs: privateCall.child('hang-time').timerMs(),
      maxDurationWithFloorControlMs: privateCall.child('max-duration-with-floor-control').timerMs(),
      maxDurationWithoutFloorControlMs: privateCall.child('max-duration-without-floor-control').timerMs(),
    },
    // TS 24.484 8.4.2.3: protection is on unless the document turns it off.
    protection: {
      confidentiality: toClients.child('confidentiality-protection').setting(boolean) ?? true,
      integrity: toClients.child('integrity-protection').setting(boolean) ?? true,
      signallingBetweenServers: betweenServers.child('allow-signalling-protection').setting(boolean) ?? true,
      floorControlBetweenServers:
        betweenServers.child('allow-floor-control-protection').setting(boolean) ?? true,
    },
    resourcePriority: {
      emergency: readResourcePriority(onNetwork.child('emergency-resource-priority')),
      imminentPeril: readResourcePriority(onNetwork.child('imminent-peril-resource-priority')),
      normal: readResourcePriority(onNetwork.child('normal-resource-priority')),
    },
    functionalAliases: aliases.each().flatMap(readFunctionalAlias),
  });
}

export const inspectServiceConfiguration = (text: string): Inspection<ServiceConfiguration> =>
  inspect(text, { root: 'service-configuration-info', namespaces: NAMESPACES, read: readConfiguration });

/** TS 24.484 8.4.2.1. Throws the first fault as a FormatError. */
export const readServiceConfiguration = (text: string): ServiceConfiguration =>
  faultless(inspectServiceConfiguration(text));
