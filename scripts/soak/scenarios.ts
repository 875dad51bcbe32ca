import type { Scenario } from './scenario.ts';
import { hangingSubgraph } from './scenarios/hanging-subgraph.ts';
import { limits } from './scenarios/limits.ts';
import { reloads } from './scenarios/reloads.ts';
import { replicaRestart } from './scenarios/replica-restart.ts';
import { subscriptions } from './scenarios/subscriptions.ts';

export const scenarios: Scenario[] = [reloads, replicaRestart, hangingSubgraph, subscriptions, limits];
