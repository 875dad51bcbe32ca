/** The shop sells in one currency, so prices can be compared and added. */
export const shopCurrency = 'USD';

export interface Money {
  /** In minor units: cents, for USD. */
  amount: number;
  currency: string;
}
