import { normaliseText } from "@/contract/text";

/** Word lists are written as text, lower case and without accents, with spaces between words. */
export function toWordSet(list: string): Set<string> {
  return new Set(list.trim().split(/\s+/));
}

/** Maps each word to the key of its list. */
export function indexWords<Key extends string>(
  lists: Partial<Record<Key, string>>,
): Map<string, Key> {
  const entries = Object.entries(lists) as [Key, string][];
  return new Map(entries.flatMap(([key, list]) => [...toWordSet(list)].map((word) => [word, key])));
}

/** The words and numbers in a text, as lists spell them: "2.º Apellido" gives 2, o, apellido. */
export function splitWords(text: string): string[] {
  const plain = normaliseText(text, "NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return plain.match(/\p{L}+|\p{N}+/gu) ?? [];
}
