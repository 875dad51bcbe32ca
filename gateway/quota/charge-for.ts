import { hash } from 'node:crypto';
import { counterName, type RateRule } from '../config/sections/rate-limits.ts';
import type { Caller } from '../upstream/subgraph.ts';
import type { Charge } from './counters.ts';
import { groupAddress } from './group-address.ts';

/** What a rule asks of a caller, unless it leaves that caller unlimited. */
export function chargeFor(rule: RateRule, amount: number, caller: Caller): Charge | undefined {
  const { identity } = caller;
  const tier =
    identity?.tier !== undefined && Object.hasOwn(rule.tiers, identity.tier) ? identity.tier : undefined;
  const limit = (tier !== undefined ? rule.tiers[tier] : identity ? undefined : rule.anonymous) ?? rule.limit;
  if (limit === 'unlimited') return undefined;
  // Callers at one address who have different limits must not use up one another's.
  const holder = holderOf(rule.by, caller) ?? [
    'ip',
    groupAddress(caller.address ?? caller.peer ?? ''),
    limitClass(),
  ];
  // A digest has one length whatever a token claims, and keeps names and addresses out of Redis.
  const key = `${counterName(rule)}:${hash('sha256', JSON.stringify(holder), 'base64url')}`;
  return { key, amount, limit, window: rule.per };

  function limitClass(): string | boolean {
    return tier ?? (!identity && rule.anonymous !== undefined);
  }
}

/** A caller who lacks what the rule counts by is counted by the next that it has: key, user, address. */
function holderOf(by: RateRule['by'], { identity }: Caller): unknown[] | undefined {
  if (!identity || by === 'ip') return undefined;
  const { tenant, key, issuer, subject } = identity;
  if (by === 'tenant' && tenant !== undefined) return ['tenant', tenant];
  if (key !== undefined) return ['key', key];
  return subject === undefined ? undefined : ['user', issuer, subject];
}
