/** A stream of choices that depends on nothing but its seed. */
export function createRandom(seed: string) {
  let state = 0x811c9dc5;
  for (let index = 0; index < seed.length; index++)
    state = Math.imul(state ^ seed.charCodeAt(index), 0x01000193);

  function next() {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  }
  const between = (min: number, max: number) => min + Math.floor(next() * (max - min + 1));
  return {
    between,
    chance: (probability: number) => next() < probability,
    pick: <Item>(items: readonly Item[]) => items[between(0, items.length - 1)],
    /** Up to `count` different items, in any order. */
    some<Item>(items: readonly Item[], count: number) {
      const rest = [...items];
      return items.slice(0, count).flatMap(() => rest.splice(between(0, rest.length - 1), 1));
    },
  };
}

export type Random = ReturnType<typeof createRandom>;
