/** The most rows that one statement handles, and one change holds an account's lock for. */
export const BATCH = 1000;

export function* batches<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += BATCH) yield items.slice(start, start + BATCH);
}
