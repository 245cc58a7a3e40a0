import { emailSchema, type Role } from "@/contract/users";
import { foldWord, tidyCell } from "./table";

function listWords<Value>(groups: [Value, string][]): Map<string, Value> {
  return new Map(groups.flatMap(([value, words]) => words.split(" ").map((word) => [word, value])));
}

const ROLES = listWords<Role>([
  ["user", "user users member standard usuario usuaria usuarios usuarioa miembro estandar"],
  ["admin", "admin admins administrator administrador administradora administradores"],
]);

const YES_OR_NO = listWords([
  [true, "true t yes y 1 x si s verdadero"],
  [false, "false f no n 0 falso"],
]);

const IS_ACTIVE = listWords([
  [true, "active enabled invited activo activa habilitado habilitada invitado invitada alta"],
  [false, "inactive disabled suspended archived blocked deactivated deprovisioned"],
  [false, "inactivo inactiva desactivado desactivada deshabilitado deshabilitada baja"],
  [false, "suspendido suspendida bloqueado bloqueada"],
]);

/** Takes the address out of a `mailto:` link or of `Name <address>`, as mail programs copy them. */
export function readEmail(cell?: string): string {
  const text = tidyCell(cell);
  return (/^[^<>@]*<([^<>]+)>$/.exec(text)?.[1] ?? text).replace(/^mailto:/i, "");
}

export function isEmail(cell = ""): boolean {
  return cell.includes("@") && emailSchema.safeParse(readEmail(cell)).success;
}

export function readRole(cell: string): Role | undefined {
  return ROLES.get(foldWord(cell));
}

/** A word such as "Suspended" means the same in any column. A bare yes depends on the heading. */
export function readIsActive(cell: string, yesMeans: boolean): boolean | undefined {
  const word = foldWord(cell);
  const answer = YES_OR_NO.get(word);
  return answer === undefined ? IS_ACTIVE.get(word) : answer === yesMeans;
}

/** Any other language is left unset, so that the person gets the installation's. */
export function readLocale(cell: string): "en" | "es" | undefined {
  const word = foldWord(cell.split(/[-_ (]/, 1)[0] ?? "");
  if (["en", "english", "ingles"].includes(word)) return "en";
  return ["es", "spanish", "espanol", "castellano"].includes(word) ? "es" : undefined;
}

/** How database dumps write "nothing". */
export function isNull(text: string): boolean {
  return text === "" || text === "NULL" || text === "\\N";
}

/** A masked password, or Django's mark for an account that has none. */
export function isNoPassword(text: string): boolean {
  return isNull(text) || /^(?:[*•]+|![A-Za-z0-9]{40}|!)$/.test(text);
}
