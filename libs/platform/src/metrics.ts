import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

type Labels<Name extends string> = Record<Name, string | number>;

export type Count<Name extends string = never> = (labels: Labels<Name>, amount?: number) => void;
export type Observe<Name extends string = never> = (labels: Labels<Name>, seconds: number) => void;

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.3, 1, 3, 10];

/** A process's Prometheus metrics. Asking twice for a name gives the same series. No label holds a user or group. */
export class Metrics {
  private readonly registry = new Registry();

  includeProcess(): void {
    collectDefaultMetrics({ register: this.registry });
  }

  counter<Name extends string = never>(name: string, help: string, labelNames: Name[] = []): Count<Name> {
    const counter =
      (this.registry.getSingleMetric(name) as Counter<Name> | undefined) ??
      new Counter({ name, help, labelNames, registers: [this.registry] });
    return (labels, amount = 1) => counter.inc(labels, amount);
  }

  histogram<Name extends string = never>(name: string, help: string, labelNames: Name[] = []): Observe<Name> {
    const histogram =
      (this.registry.getSingleMetric(name) as Histogram<Name> | undefined) ??
      new Histogram({ name, help, labelNames, buckets: SECONDS, registers: [this.registry] });
    return (labels, seconds) => histogram.observe(labels, seconds);
  }

  /** A gauge that is read at each scrape. */
  gauge(name: string, help: string, read: () => number): void {
    new Gauge({
      name,
      help,
      registers: [this.registry],
      collect() {
        this.set(read());
      },
    });
  }

  /** A counter that its owner keeps as a plain number, for the packet path. */
  total(name: string, help: string, read: () => number): void {
    new Counter({
      name,
      help,
      registers: [this.registry],
      collect() {
        this.reset();
        this.inc(read());
      },
    });
  }

  async render(): Promise<{ contentType: string; text: string }> {
    return { contentType: this.registry.contentType, text: await this.registry.metrics() };
  }
}
