import { primaryChannel } from '../../workers/primary-channel.ts';
import type { Ledger, LedgerOrder } from './ledger.ts';

export const LEDGER_TOPIC = 'ledger';

type Obey = (order: LedgerOrder) => Promise<string>;

/** A ledger in this process, loaded at its first order. */
export function ownLedger(): Obey {
  let ledger: Promise<Ledger> | undefined;
  return async (order) => {
    ledger ??= import('./ledger.ts').then(({ Ledger }) => new Ledger());
    return (await ledger).obey(order);
  };
}

export function reachLedger(): Obey {
  const channel = primaryChannel();
  return channel ? (order) => channel.request(LEDGER_TOPIC, order) : ownLedger();
}
