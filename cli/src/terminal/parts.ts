import type { McpttClient } from '@wilco/client';
import type { AmrWbFrame } from '@wilco/mcptt';
import type { Recording } from '../audio/recording';
import type { Plan } from './plan';
import type { Names } from './wording';

/** What the pieces of the terminal client share. */
export interface RadioParts {
  readonly client: McpttClient;
  readonly plan: Plan;
  readonly names: Names;
  readonly speech: readonly AmrWbFrame[];
  readonly recording: Recording | undefined;
  readonly say: (line: string) => void;
}

export const report = ({ names, say }: RadioParts, group: string | undefined, news: string): void =>
  say(`[${group ? names.short(group) : 'call'}] ${news}`);
