import type { Graph } from './load-graph.ts';

/** A graph and the work that is under way on it. */
export class Lease {
  readonly graph: Graph;
  #holders = 1;

  constructor(graph: Graph) {
    this.graph = graph;
  }

  acquire(): this {
    this.#holders++;
    return this;
  }

  /** The last holder to leave closes the graph. */
  release(): Promise<void> | undefined {
    return --this.#holders === 0 ? this.graph.close() : undefined;
  }
}

/** The graph in service. A request holds a lease, and so finishes on the graph that it began with. */
export class CurrentGraph {
  #lease: Lease | undefined;

  constructor(graph: Graph) {
    this.#lease = new Lease(graph);
  }

  /** Undefined once closed. */
  acquire(): Lease | undefined {
    return this.#lease?.acquire();
  }

  async replace(graph: Graph): Promise<void> {
    const old = this.#lease;
    if (!old) return graph.close();
    this.#lease = new Lease(graph);
    await old.release();
  }

  async close(): Promise<void> {
    const last = this.#lease;
    this.#lease = undefined;
    await last?.release();
  }
}
