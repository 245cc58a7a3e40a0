/** Small enough that handling one batch never holds up other requests for long. */
const BATCH_SIZE = 250;

export function* inBatches<Item>(items: Item[]): Iterable<Item[]> {
  for (let at = 0; at < items.length; at += BATCH_SIZE) yield items.slice(at, at + BATCH_SIZE);
}
