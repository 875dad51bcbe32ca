import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { ExportResultCode } from '@opentelemetry/core';
import type { SpanExporter } from '@opentelemetry/sdk-trace';
import type { Logger } from 'pino';
import type { TraceSettings } from './read-trace-settings.ts';

const WARNING_INTERVAL_MILLISECONDS = 60_000;

interface Collector extends SpanExporter {
  /** Breaks off the exports under way and fails their retries, which would keep the process alive. */
  disconnect(): void;
}

export async function connectCollector({ protocol, tls }: TraceSettings, logger: Logger): Promise<Collector> {
  const { OTLPTraceExporter } = await (protocol === 'http/json'
    ? import('@opentelemetry/exporter-trace-otlp-http')
    : import('@opentelemetry/exporter-trace-otlp-proto'));
  const plain = new HttpAgent({ keepAlive: true });
  const secure = new HttpsAgent({ keepAlive: true, ...tls });
  const exporter = new OTLPTraceExporter({
    httpAgentOptions: (scheme) => (scheme === 'http:' ? plain : secure),
  });
  let lostSpans = 0;
  let quietUntil = 0;

  function noteLoss(count: number, error: (Error & { code?: unknown }) | undefined): void {
    lostSpans += count;
    if (performance.now() < quietUntil) return;
    quietUntil = performance.now() + WARNING_INTERVAL_MILLISECONDS;
    logger.warn(
      { lostSpans, cause: error?.message || error?.code },
      'Spans could not be sent to the collector',
    );
    lostSpans = 0;
  }

  return {
    export: (spans, done) =>
      exporter.export(spans, (result) => {
        if (result.code !== ExportResultCode.SUCCESS) noteLoss(spans.length, result.error);
        done(result);
      }),
    shutdown: () => exporter.shutdown(),
    disconnect() {
      for (const agent of [plain, secure]) {
        agent.createConnection = () => {
          throw new Error('The collector did not take them before shutdown.');
        };
        agent.destroy();
      }
    },
  };
}
