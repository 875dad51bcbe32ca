export type { GatewayConfig } from './config/gateway-config.ts';
export { WeftError } from './config/weft-error.ts';
export { createGateway, type Gateway, type GatewayOptions } from './create-gateway.ts';
export type { Plugin } from './plugins/plugin.ts';
