const CHUNK_LENGTH = 32 * 1024;

function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.asyncIterator in value;
}

function holdsAsyncIterable(value: unknown): value is object {
  return typeof value === "object" && value !== null && Object.values(value).some(isAsyncIterable);
}

async function* writeValue(value: unknown): AsyncGenerator<string> {
  let separator = "";
  if (isAsyncIterable(value)) {
    yield "[";
    for await (const item of value) {
      yield `${separator}\n`;
      yield* writeValue(item);
      separator = ",";
    }
    yield "]";
  } else if (holdsAsyncIterable(value)) {
    yield "{";
    for (const [key, member] of Object.entries(value)) {
      yield `${separator}${JSON.stringify(key)}:`;
      yield* writeValue(member);
      separator = ",\n";
    }
    yield "}";
  } else {
    yield JSON.stringify(value ?? null);
  }
}

/**
 * JSON in chunks. An async iterable becomes an array, and is read only as fast as the chunks are.
 * It can be the value itself, or a member of an object that is the value or an item.
 */
export async function* streamJson(value: unknown): AsyncGenerator<string> {
  let chunk = "";
  for await (const piece of writeValue(value)) {
    chunk += piece;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  yield `${chunk}\n`;
}
