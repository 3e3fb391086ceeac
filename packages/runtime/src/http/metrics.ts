import type { ServerResponse } from "node:http";
import { collectDefaultMetrics, Counter, Gauge, Registry } from "prom-client";
import { reply } from "./reply.js";

export type Labels = Readonly<Record<string, string>>;
export type Series = readonly (readonly [labels: Labels, value: number])[];

export interface Distribution {
  readonly labels: Labels;
  /** One count for each bucket, not cumulative, and a last one for the observations above the highest bound. */
  readonly counts: readonly number[];
  readonly sum: number;
}

interface Configuration {
  readonly name: string;
  readonly help: string;
  readonly labelNames: string[];
  readonly registers: Registry[];
}

const processMetrics = new Registry();
collectDefaultMetrics({ register: processMetrics });

/** Builds one response to `/metrics`. The engine keeps plain numbers, which become prom-client metrics only here. */
export class Scrape {
  private readonly registry = new Registry();

  gauge(name: string, help: string, series: Series): void {
    const gauge = new Gauge(this.configuration(name, help, series));
    for (const [labels, value] of series) gauge.set(labels, value);
  }

  counter(name: string, help: string, series: Series): void {
    const counter = new Counter(this.configuration(name, help, series));
    for (const [labels, value] of series) counter.inc(labels, value);
  }

  /** prom-client's `Histogram` cannot be set from ready-made counts, so this registers an object that imitates one. */
  histogram(name: string, help: string, bounds: readonly number[], distributions: readonly Distribution[]): void {
    const values = distributions.flatMap(({ labels, counts, sum }) => {
      let total = 0;
      const buckets = [...bounds, "+Inf"].map((le, index) => ({
        metricName: `${name}_bucket`,
        labels: { ...labels, le },
        value: (total += counts[index]!),
      }));
      return [
        ...buckets,
        { metricName: `${name}_sum`, labels, value: sum },
        { metricName: `${name}_count`, labels, value: total },
      ];
    });
    const metric = { name, type: "histogram", get: () => ({ name, help, type: "histogram", values }) };
    this.registry.registerMetric(metric as unknown as Gauge);
  }

  async send(response: ServerResponse): Promise<void> {
    const all = Registry.merge([this.registry, processMetrics]);
    reply(response, 200, await all.metrics(), { "content-type": all.contentType });
  }

  private configuration(name: string, help: string, series: Series): Configuration {
    // A metric without label names would report a 0 of its own when there is no series.
    return { name, help, labelNames: series[0] ? Object.keys(series[0][0]) : ["none"], registers: [this.registry] };
  }
}
