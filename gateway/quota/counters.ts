export interface Charge {
  key: string;
  amount: number;
  limit: number;
  /** In milliseconds. A window opens with its first charge. */
  window: number;
}

/** A counter as it stood before the charge. */
export type Standing = [used: number, millisecondsLeft: number];

/** In one atomic step, makes all the charges if each fits its limit, and otherwise none. */
export type Counters = (charges: Charge[]) => Standing[] | Promise<Standing[]>;

/** What a worker sends the primary, which counts for all. */
export interface ChargeOrder {
  charges: Charge[];
  maxCounters: number;
}

export const CHARGE_TOPIC = 'charge';
