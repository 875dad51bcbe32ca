// Every name from a schema, an operation or a plan enters generated code through `literal`, and no other way.

export function literal(text: string): string {
  return JSON.stringify(text);
}

/** An expression that reads a slot. One named like `constructor` must not find what every object inherits. */
export function readSlot(object: string, slot: string): string {
  const access = `${object}[${literal(slot)}]`;
  return slot in Object.prototype
    ? `(Object.hasOwn(${object},${literal(slot)})?${access}:undefined)`
    : access;
}

/** Runs a function body, in which the keys of `scope` are in reach, and gives what it returns. */
export function evaluate<Result>(body: string, scope: Record<string, unknown>): Result {
  return new Function(...Object.keys(scope), `"use strict";${body}`)(...Object.values(scope));
}
