import { lackOfResources, type Refusal } from './refusal';

/** Step 1 of TS 24.379 10.1.1.3.1.1 and 10.1.1.4.2. */
export const OVERLOADED: Refusal = { ...lackOfResources('the server is overloaded'), check: 'hasCapacity' };
