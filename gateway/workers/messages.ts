import type { GatewayConfig } from '../config/gateway-config.ts';

export interface Address {
  port?: number;
  host?: string;
}

/** From the primary to a worker, which answers each with a `Reply`, in order. */
export type Order =
  | { kind: 'load'; supergraph: string; config: GatewayConfig | undefined }
  | { kind: 'listen'; address: Address | undefined };

export type Reply = { kind: 'done'; url?: string } | { kind: 'failed'; message: string };
