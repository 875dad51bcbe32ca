/** Flat name, value pairs, with `overrides` in place of those of the same names. All names are in lower case. */
export function overrideHeaders(
  pairs: string[],
  overrides: ReadonlyMap<string, string> | undefined,
): string[] {
  if (!overrides?.size) return pairs;
  const kept = pairs.filter((_, index) => !overrides.has(pairs[index - (index % 2)] as string));
  return kept.concat(...overrides);
}
