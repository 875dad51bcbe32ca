export interface Closable {
  close(): Promise<void> | void;
}

/** One graph's hold on shared resources. */
export interface ResourceScope extends Closable {
  /** Gives the resource that an earlier graph made for the same name and settings, or else makes one. */
  use<Resource extends Closable>(name: string, settings: unknown, create: () => Resource): Resource;
}

/**
 * What outlives a reload: connection pools, counters and the like. A resource stays for as long as any graph uses it,
 * so a reload replaces only those whose settings changed.
 */
export function shareResources(): () => ResourceScope {
  const shared = new Map<string, { resource: Closable; users: number }>();

  return () => {
    const keys = new Set<string>();
    return {
      use<Resource extends Closable>(name: string, settings: unknown, create: () => Resource): Resource {
        const key = JSON.stringify([name, settings]);
        const entry = shared.get(key) ?? { resource: create(), users: 0 };
        shared.set(key, entry);
        if (!keys.has(key)) entry.users++;
        keys.add(key);
        return entry.resource as Resource;
      },
      async close() {
        const unused = [...keys].flatMap((key) => {
          const entry = shared.get(key);
          return entry && --entry.users === 0 && shared.delete(key) ? entry.resource : [];
        });
        keys.clear();
        await Promise.all(unused.map((resource) => resource.close()));
      },
    };
  };
}
