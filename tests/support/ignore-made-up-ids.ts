// An answer with errors carries its request's id. One that the gateway made up is random, so comparisons of whole
// answers pass over it. An id that a test chose, or expects, is compared like any other value.
import { expect } from 'vitest';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

const idOf = (value) => value?.extensions?.requestId;

function withoutId(value) {
  if (idOf(value) === undefined) return value;
  const { extensions, ...rest } = value;
  const { requestId: _, ...others } = extensions;
  return Object.keys(others).length > 0 ? { ...rest, extensions: others } : rest;
}

expect.addEqualityTesters([
  function (a, b, testers) {
    const ids = [idOf(a), idOf(b)].filter((id) => id !== undefined);
    if (ids.length === 0 || !ids.every((id) => typeof id === 'string' && UUID.test(id))) return undefined;
    return this.equals(withoutId(a), withoutId(b), testers);
  },
]);
