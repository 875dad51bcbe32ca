import { z } from 'zod';

export const USAGE_VERSION = 1;

/** How often one client sent one operation. It is a line of a usage file, and an item of a report to a registry. */
export const usageRecord = z.object({
  version: z.literal(USAGE_VERSION),
  /** The operation with no aliases and no literal values. It parses, but need not validate. */
  signature: z.string().min(1),
  operationName: z.string().nullable(),
  client: z.string().nullable(),
  clientVersion: z.string().nullable(),
  count: z.int().min(1),
  lastSeen: z.iso.datetime(),
});

export type UsageRecord = z.output<typeof usageRecord>;

/** Equal for records that can be added up. */
export function usageKey({ signature, client, clientVersion }: UsageRecord): string {
  return JSON.stringify([client, clientVersion]) + signature;
}

export function addUsage(totals: Map<string, UsageRecord>, record: UsageRecord): void {
  const key = usageKey(record);
  const known = totals.get(key) ?? { ...record, count: 0 };
  known.count += record.count;
  if (record.lastSeen > known.lastSeen) known.lastSeen = record.lastSeen;
  totals.set(key, known);
}
