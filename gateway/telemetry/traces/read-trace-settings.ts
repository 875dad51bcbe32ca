import type { BatchSpanProcessorOptions, SpanLimits } from '@opentelemetry/sdk-trace';
import {
  checkAttributes,
  checkHeaders,
  checkUrl,
  findVariable,
  readChoice,
  readFile,
  readInteger,
  readRatio,
} from './read-variables.ts';

const PROTOCOLS = ['http/protobuf', 'http/json'] as const;
const ROOT_SAMPLERS = ['always_on', 'always_off', 'traceidratio'];
const SAMPLERS = [...ROOT_SAMPLERS, ...ROOT_SAMPLERS.map((name) => `parentbased_${name}`)];

export interface TraceSettings {
  protocol: (typeof PROTOCOLS)[number];
  tls: Record<'ca' | 'cert' | 'key', Buffer | undefined>;
  sampler: { followsParent: boolean; ratio: number };
  batch: Omit<BatchSpanProcessorOptions, 'exporter'>;
  spanLimits: SpanLimits;
  propagators: string[];
}

/**
 * Undefined when tracing is off. The SDK itself reads the endpoint, headers, timeout, compression and resource,
 * so those are only checked here.
 */
export function readTraceSettings(env: NodeJS.ProcessEnv): TraceSettings | undefined {
  const find = (...names: string[]) => findVariable(env, ...names.map((name) => `OTEL_${name}`));
  const otlp = (name: string) => find(`EXPORTER_OTLP_TRACES_${name}`, `EXPORTER_OTLP_${name}`);
  const spanLimit = (name: string) => readInteger(find(`SPAN_${name}_LIMIT`, `${name}_LIMIT`), 0);

  if (!otlp('ENDPOINT') && !find('TRACES_EXPORTER')) return undefined;
  if (readChoice(find('SDK_DISABLED'), ['true', 'false']) === 'true') return undefined;
  if (readChoice(find('TRACES_EXPORTER'), ['otlp', 'none']) === 'none') return undefined;

  checkUrl(otlp('ENDPOINT'));
  checkHeaders(find('EXPORTER_OTLP_HEADERS'));
  checkHeaders(find('EXPORTER_OTLP_TRACES_HEADERS'));
  checkAttributes(find('RESOURCE_ATTRIBUTES'));
  readInteger(otlp('TIMEOUT'), 1);
  readChoice(otlp('COMPRESSION'), ['gzip', 'none']);
  const sampler = readChoice(find('TRACES_SAMPLER'), SAMPLERS) ?? 'parentbased_always_on';
  const ratio = sampler.endsWith('ratio') ? readRatio(find('TRACES_SAMPLER_ARG')) : undefined;
  return {
    protocol: readChoice(otlp('PROTOCOL'), PROTOCOLS) ?? 'http/protobuf',
    tls: {
      ca: readFile(otlp('CERTIFICATE')),
      cert: readFile(otlp('CLIENT_CERTIFICATE')),
      key: readFile(otlp('CLIENT_KEY')),
    },
    sampler: {
      followsParent: sampler.startsWith('parentbased'),
      ratio: ratio ?? (sampler.endsWith('off') ? 0 : 1),
    },
    batch: {
      scheduledDelayMillis: readInteger(find('BSP_SCHEDULE_DELAY'), 0),
      exportTimeoutMillis: readInteger(find('BSP_EXPORT_TIMEOUT'), 1),
      maxQueueSize: readInteger(find('BSP_MAX_QUEUE_SIZE'), 1),
      maxExportBatchSize: readInteger(find('BSP_MAX_EXPORT_BATCH_SIZE'), 1),
    },
    spanLimits: {
      attributeCountLimit: spanLimit('ATTRIBUTE_COUNT'),
      attributeValueLengthLimit: spanLimit('ATTRIBUTE_VALUE_LENGTH'),
    },
    propagators: (find('PROPAGATORS')?.value ?? 'tracecontext').toLowerCase().split(/\s*,\s*/),
  };
}
