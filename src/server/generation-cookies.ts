import { parseCookie, stringifySetCookie } from "cookie";
import type { GenerationCookie, ShownGenerations } from "@/core/browser-sessions/generations";
import { hmac, secretsEqual } from "@/platform/crypto";
import { cookieName, writeCookie } from "./cookies";
import type { HttpContext } from "./http-context";

// A generation's cookie has the number in its name and a signature as its value, such as
// `portero_gen_session_hj2k9x0q1c=5f0e…`. It grants nothing.

const RADIX = 36;
const SIGNATURE_LENGTH = 20;
/** Bounds the work that made-up cookies cause. */
const MAX_VERIFIED = 8;

/** Which cookie the generations belong to: Portero's `session`, or an app's. */
export type CookieScope = { name: string; secure: boolean };

/** A cookie that a browser is due, with what its request showed. */
export type DueCookie = {
  scope: CookieScope;
  key: string;
  shown: ShownGenerations;
  cookie: GenerationCookie;
};

type Held = { name: string; generation: number; signature: string };

const generationPrefix = ({ name }: CookieScope): string => `gen_${name}_`;
const expectedPurpose = ({ name }: CookieScope): string => `expected_${name}`;

function sign(key: string, generation: number): string {
  return hmac(key, String(generation)).slice(0, SIGNATURE_LENGTH);
}

/** The generations in the request, highest first. Some may be of an earlier session, or made up. */
function readHeld(
  { core, request }: HttpContext,
  scope: CookieScope,
): { held: Held[]; expected: number } {
  const cookies = parseCookie(request.headers.cookie ?? "");
  const prefix = cookieName(core, generationPrefix(scope), scope.secure);
  const held: Held[] = [];
  for (const [name, signature = ""] of Object.entries(cookies)) {
    const digits = name.startsWith(prefix) ? name.slice(prefix.length) : "";
    if (/^[\da-z]{1,11}$/.test(digits))
      held.push({ name, generation: Number.parseInt(digits, RADIX), signature });
  }
  held.sort((left, right) => right.generation - left.generation);
  const expected = cookies[cookieName(core, expectedPurpose(scope), scope.secure)];
  return { held, expected: Number.parseInt(expected ?? "", RADIX) || 0 };
}

export function readGenerations(
  http: HttpContext,
  scope: CookieScope,
  key: string,
): ShownGenerations {
  const { held, expected } = readHeld(http, scope);
  const highest = held
    .slice(0, MAX_VERIFIED)
    .find(({ generation, signature }) => secretsEqual(signature, sign(key, generation)));
  const generations = held.map(({ generation }) => generation);
  return { generation: highest?.generation ?? 0, held: generations, expected };
}

/**
 * Sets the cookie, and clears the request's other generations. The one that it showed stays, because
 * a browser applies these lines one by one. No name is used twice, so a late answer clears nothing new.
 */
export function writeGenerationCookie(
  http: HttpContext,
  { scope, key, shown, cookie }: DueCookie,
): void {
  const { secure } = scope;
  const { kind, value } = cookie;
  const digits = value.toString(RADIX);
  if (kind === "expected") {
    writeCookie(http, expectedPurpose(scope), digits, secure);
    return;
  }

  writeCookie(http, generationPrefix(scope) + digits, sign(key, value), secure);
  for (const { name, generation } of readHeld(http, scope).held) {
    if (generation === shown.generation) continue;
    const line = stringifySetCookie(name, "", { path: "/", secure, maxAge: 0 });
    http.response.appendHeader("set-cookie", line);
  }
}
