import type { ReservedLine } from '../kit/stock-protocol.ts';

const freeShippingFrom = 10_000;
const baseCharge = 495;
const chargePerKilogram = 150;

/** All amounts are in minor units. Each kilogram begun is charged in full. */
export function shippingCharge(subtotal: number, weightGrams: number): number {
  return subtotal >= freeShippingFrom ? 0 : baseCharge + chargePerKilogram * Math.ceil(weightGrams / 1000);
}

export function priceLines(lines: ReservedLine[]): { subtotalAmount: number; shippingAmount: number } {
  const subtotalAmount = lines.reduce((sum, line) => sum + line.unitAmount * line.quantity, 0);
  const weightGrams = lines.reduce((sum, line) => sum + line.weightGrams * line.quantity, 0);
  return { subtotalAmount, shippingAmount: shippingCharge(subtotalAmount, weightGrams) };
}
