import type { register, RequestOf } from '@wilco/contracts';
import { logOff } from './log-off';
import { clientsAt, updateClient, type UserStep } from './served-user';

/** TS 24.379 7.3.2: a REGISTER that authorises nobody still prolongs or ends the bindings that rest on it. */
export function followRegistration(
  step: UserStep,
  { origin, info, expires }: RequestOf<typeof register>,
): void {
  const clients = clientsAt(step, origin);
  const named = clients.filter(({ clientId }) => clientId === info?.clientId);
  for (const client of named.length > 0 ? named : clients) {
    if (expires === 0) logOff(step, client, 'deregistered');
    else updateClient(step, client.clientId, { origin, registeredUntil: step.now + expires * 1000 });
  }
}
