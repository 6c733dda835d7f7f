import type { Address, MessageTo, Notice } from '@wilco/contracts';
import { boundClients, updateClient, type Client, type UserStep } from './served-user';

const noticesOf = (step: UserStep, { clientId, origin }: Client): Address<'sip-notices'> => ({
  kind: 'sip-notices',
  id: `${step.id} ${clientId}`,
  replica: origin.route.edge,
});

/** TS 24.379 12.1.2.2. False if there is no such client. */
export function deliverNotice(step: UserStep, notice: Notice): boolean {
  const clients = boundClients(step).filter(({ clientId }) => clientId === (notice.clientId ?? clientId));
  const info = { ...notice.info, requestUri: notice.info.requestUri ?? step.id };
  for (const client of clients) {
    if (!client.hasNotices) updateClient(step, client.clientId, { hasNotices: true });
    step.send(noticesOf(step, client), { ...notice, info, client: client.origin });
  }
  if (clients.length === 0) step.log('info', 'a notice found no client', { user: step.id });
  return clients.length > 0;
}

function tellNotices(step: UserStep, client: Client, message: MessageTo<'sip-notices'>): void {
  if (client.hasNotices) step.send(noticesOf(step, client), message);
}

export const redirectNotices = (step: UserStep, client: Client): void =>
  tellNotices(step, client, { type: 'moved', client: client.origin });

/** What still waits for a client that logs off must not reach whoever has its address next. */
export const withdrawNotices = (step: UserStep, client: Client): void =>
  tellNotices(step, client, { type: 'due', timer: 'expiry' });
