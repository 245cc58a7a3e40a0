import { z } from "zod";

// Parts for output schemas. An output schema names the fields that may leave the server, and zod
// drops the rest. It states types only, never an input's rules: a mutation's result is parsed
// after its change has been applied, and a stored value may be older than today's rules.

/** Text of a union type, such as a status. The value is not checked: another release may add one. */
export function textOf<Text extends string>(): z.ZodType<Text, Text> {
  return z.custom<Text>((value) => typeof value === "string");
}

/** A value that is sent whole, with whatever keys it has. Never use it for a table's row. */
export function wholeValue<Value>(): z.ZodType<Value, Value> {
  return z.custom<Value>();
}

/** One page of a list. */
export function pageOf<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; nextCursor: z.ZodNullable<z.ZodString> }> {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable() });
}

/** A short list that is always sent complete, in the form of a page. */
export function singlePageOf<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; nextCursor: z.ZodNull }> {
  return z.object({ items: z.array(item), nextCursor: z.null() });
}

/** An async iterable, such as a subscription's. Each item is parsed when it is read. */
export function streamOf<Item extends z.ZodType>(
  item: Item,
): z.ZodType<AsyncIterable<z.output<Item>, void>, AsyncIterable<z.input<Item>>> {
  return wholeValue<AsyncIterable<z.input<Item>>>().transform(async function* (items) {
    for await (const each of items) yield item.parse(each);
  });
}

/** What a user agent says of itself. */
export const browserLabelOutput = z.object({
  browser: z.string().nullable(),
  os: z.string().nullable(),
});
