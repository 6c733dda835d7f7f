import type { ClientOptions, LogOnOptions } from '@wilco/client';

export interface Role {
  /** The crew's radios differ, as a real fleet's do. */
  readonly radio?: Pick<ClientOptions, 'transport' | 'payloadType' | 'octetAlign'>;
  readonly tokenIn?: LogOnOptions['by'];
}

/** Users of the example site. */
export const CREW = {
  alice: {},
  bob: { radio: { transport: 'tcp' } },
  carol: { radio: { payloadType: 104, octetAlign: true } },
  dave: { tokenIn: 'register' },
  erin: {},
} as const satisfies Record<string, Role>;

export type Name = keyof typeof CREW;
export const NAMES = Object.keys(CREW) as Name[];

/** The files are in cli/assets. */
export const LINES = {
  alice: { file: 'dispatch', text: 'All units, house fire on Mill Street.' },
  bob: { file: 'engine', text: 'Engine one on scene. Heavy smoke.' },
  carol: { file: 'rescue', text: 'Rescue two. We need a medic.' },
  dave: { file: 'ambulance', text: 'Ambulance three, on our way.' },
} as const;

/** What dave is saying when the emergency cuts him off. */
export const CHATTER = { file: 'radio-check', text: 'Radio check. One, ...' } as const;

export const MILL_STREET = { latitude: 53.4808, longitude: -2.2426 };

export type Speaker = keyof typeof LINES;
