/** A check on one part of a streamed result. It passes the part on, or rejects. */
type Guard = <Value>(part: Promise<Value>) => Promise<Value>;

function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.asyncIterator in value;
}

function isDeferred(value: unknown): boolean {
  return value instanceof Promise || isAsyncIterable(value);
}

/** Whether tRPC sends this in parts: an async iterable, or an object with one or with a promise. */
export function isStreamed(value: unknown): value is object {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
  return isAsyncIterable(value) || Object.values(value).some(isDeferred);
}

async function* guardItems(source: AsyncIterable<unknown>, guard: Guard): AsyncGenerator {
  const iterator = source[Symbol.asyncIterator]();
  try {
    for (;;) {
      const { done, value } = await guard(iterator.next());
      if (done) return guardStreams(value, guard);
      yield guardStreams(value, guard);
    }
  } finally {
    // Not awaited: the source may be waiting for its signal, which aborts only after this ends.
    iterator.return?.().catch(() => {});
  }
}

/** The same result, with every part that comes later, at any depth, passing through `guard`. */
export function guardStreams(value: unknown, guard: Guard): unknown {
  if (isAsyncIterable(value)) return guardItems(value, guard);
  if (value instanceof Promise) {
    const guarded = guard(value).then((part) => guardStreams(part, guard));
    // tRPC never reads it if the request is refused or closed first.
    guarded.catch(() => {});
    return guarded;
  }
  if (!isStreamed(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, part]) => [
      key,
      isDeferred(part) ? guardStreams(part, guard) : part,
    ]),
  );
}
