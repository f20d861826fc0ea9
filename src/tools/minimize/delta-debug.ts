/**
 * Removes ever smaller runs of items for as long as `stillFails` accepts what remains, as in
 * Zeller's ddmin. No single item of the result can be removed.
 */
export async function deltaDebug<T>(
  items: readonly T[],
  stillFails: (items: readonly T[]) => Promise<boolean>,
): Promise<readonly T[]> {
  let kept = items;
  for (let size = Math.ceil(kept.length / 2); size > 0;) {
    const before = kept.length;
    // Going backwards first drops what follows the failure, which nothing else depends on.
    for (let end = kept.length; end > 0; end -= size) {
      const rest = [...kept.slice(0, Math.max(0, end - size)), ...kept.slice(end)];
      if (await stillFails(rest)) kept = rest;
    }
    if (size === 1 && kept.length === before) break;
    size = Math.ceil(Math.min(size, kept.length) / 2);
  }
  return kept;
}
