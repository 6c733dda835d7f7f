import { ALL_RIGHTS, Stage } from './stage';

export const CREW = ['ann', 'ben', 'cat', 'dan'];
export const EMERGENCY = { emergency: true, alert: false };
export const TOP = { resourcePriority: ['mcpttp.15'] };
export const LOCATION = { body: '<location-info/>' };
export const without = (right) => ({ rights: ALL_RIGHTS.filter((one) => one !== right) });

/** Ann, Ben and Cat are in a call. Dan is affiliated, and has refused. */
export function running(options = {}, info = {}) {
  const stage = new Stage(CREW, options).connect(['ann', 'ben', 'cat'], info);
  stage.refuse('dan');
  return stage;
}

export const levelOf = (stage) => stage.record.parts.get('priority ')?.level;
