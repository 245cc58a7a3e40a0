// `max@müller.example` and `max@xn--mller-kva.example` are one email address. New rows hold the
// canonical spelling. Release 0.1.0 stored either, or both as two users, so lookups try each.

import { domainToASCII, domainToUnicode } from "node:url";
import { MAX_EMAIL_LENGTH } from "@/contract/limits";
import { emailSchema, normaliseEmail } from "@/contract/users";

const INTERNATIONAL = /\P{ASCII}|xn--/u;
/** The URL parser would also decode `%41`, and cut a domain at `/`. */
const DOMAIN_CHARACTERS = /^[\p{L}\p{M}\p{N}.-]+$/u;

/** The text with its domain in Unicode and in punycode, or nothing if the domain has one spelling. */
function respell(text: string): string[] {
  const start = text.lastIndexOf("@") + 1;
  const domain = text.slice(start);
  if (domain.length > MAX_EMAIL_LENGTH) return [];
  if (!INTERNATIONAL.test(domain) || !DOMAIN_CHARACTERS.test(domain)) return [];
  const ascii = domainToASCII(domain);
  const unicode = domainToUnicode(ascii);
  // Malformed punycode, such as `xn--example-`, can decode to somebody else's domain.
  if (!ascii || domainToASCII(unicode) !== ascii) return [];
  if (
    domain.split(".").some((label) => label.startsWith("xn--") && !ascii.split(".").includes(label))
  )
    return [];
  return [unicode, ascii].map((spelling) => text.slice(0, start) + spelling);
}

/** The spelling to store and to compare by: the domain in Unicode, where that is a valid one. */
export function canonicalEmail(email: string): string {
  return respell(email).find((spelling) => emailSchema.safeParse(spelling).success) ?? email;
}

/** The spellings under which an email address, or a part of one, may be stored. Closest first. */
export function emailSpellings(text: string): string[] {
  const email = normaliseEmail(text);
  return [...new Set([text, email, ...respell(email)])];
}

/** Of rows that hold spellings of one email address, the one that is spelt most like it. */
export function pickByEmail<Row extends { email: string | null }>(
  rows: Row[],
  spellings: string[],
): Row | undefined {
  return spellings.flatMap((spelling) => rows.filter(({ email }) => email === spelling))[0];
}
