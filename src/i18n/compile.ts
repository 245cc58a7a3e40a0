import compile from "@eloqnt/icu-minify/compile";

type Tree = { [key: string]: Tree | string };

/** Parses every message in advance, so that browsers need not load a parser. */
export function compileMessages(messages: Tree): object {
  const entries = Object.entries(messages).map(([key, value]) => [
    key,
    // The compiler makes objects without a prototype, which React refuses to send.
    typeof value === "string" ? structuredClone(compile(value)) : compileMessages(value),
  ]);
  return Object.fromEntries(entries);
}
