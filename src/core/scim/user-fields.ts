// Translates between a SCIM User and Portero's own fields.

import { MAX_EMAIL_LENGTH } from "@/contract/limits";
import { MAX_SCIM_USER_BYTES, type ScimObject, type ScimValue } from "@/contract/scim";
import { signInNameOf } from "@/contract/sign-in-names";
import { normaliseText } from "@/contract/text";
import { emailSchema, normaliseEmail, usernameSchema } from "@/contract/users";
import type { DirectoryUserRow } from "@/platform/db/schema/scim";
import type { UserRow } from "@/platform/db/schema/users";
import { canonicalEmail } from "@/platform/email-spellings";
import { ScimError } from "./errors";
import { asList, asObject, asText, readExternalId, withoutEmpty } from "./values";

/** A user, with what the directory has sent if it owns them. */
export type DirectoryUser = { user: UserRow; owned: DirectoryUserRow | null };

/** What a resource says of Portero's fields. Null is nothing. They are not checked yet. */
export type UserFields = Record<
  "email" | "username" | "name" | "givenName" | "familyName",
  string | null
>;

export const toUserNameKey = normaliseEmail;

function toName(value: ScimValue | undefined): string | null {
  const text = asText(value);
  return text ? normaliseText(text.trim()) : null;
}

/** The entry of `emails` that Portero uses: the primary one, or the work one, or the first. */
function chooseEmail({ emails }: ScimObject): ScimObject | undefined {
  const entries = asList(emails).filter(({ value }) => asText(value));
  return (
    entries.find(({ primary }) => primary) ??
    entries.find(({ type }) => asText(type)?.toLowerCase() === "work") ??
    entries[0]
  );
}

export function toUserFields(resource: ScimObject): UserFields {
  const userName = asText(resource.userName);
  const email = asText(chooseEmail(resource)?.value) ?? emailSchema.safeParse(userName).data;
  const parts = asObject(resource.name);
  const [givenName, familyName] = [toName(parts.givenName), toName(parts.familyName)];
  const joined = [givenName, familyName].filter(Boolean).join(" ");
  return {
    email: email ? canonicalEmail(normaliseEmail(email)) : null,
    username: usernameSchema.safeParse(userName).data ?? null,
    name: toName(resource.displayName) ?? toName(parts.formatted) ?? (joined || null),
    givenName,
    familyName,
  };
}

/**
 * A user's writable attributes: those that the directory sent, except where the user has been
 * changed in Portero since. So the directory reads the truth, and can put it right.
 */
export function toUserAttributes({ user, owned }: DirectoryUser): ScimObject {
  const sent = owned?.attributes ?? { userName: signInNameOf(user) };
  const fields = toUserFields(sent);
  const attributes: ScimObject = { ...sent, active: user.active };
  if (!owned || fields.email !== user.email) {
    const chosen = chooseEmail(sent);
    const own = user.email ? [{ type: "work", ...chosen, value: user.email, primary: true }] : [];
    attributes.emails = [...own, ...asList(sent.emails).filter((entry) => entry !== chosen)];
  }
  if (!owned || (fields.name && fields.name !== user.name)) attributes.displayName = user.name;
  for (const part of ["givenName", "familyName"] as const) {
    if (fields[part] === user[part]) continue;
    attributes.name = { ...asObject(attributes.name), [part]: user[part] ?? undefined };
  }
  return withoutEmpty(attributes);
}

/** Checks a resource, and gives the columns that keep it. */
export function toOwnedColumns(
  resource: ScimObject,
): Pick<DirectoryUserRow, "externalId" | "attributes"> & { userNameKey: string } {
  const { id, active, ...attributes } = resource;
  const userNameKey = toUserNameKey(asText(resource.userName) ?? "");
  if (!userNameKey) throw new ScimError("invalidValue", "userName is required.");
  if (userNameKey.length > MAX_EMAIL_LENGTH || /[\p{Cc}\p{Cs}]/u.test(userNameKey)) {
    const rule = `one line of at most ${MAX_EMAIL_LENGTH} characters`;
    throw new ScimError("invalidValue", `userName must be ${rule}.`);
  }
  if (Buffer.byteLength(JSON.stringify(attributes)) > MAX_SCIM_USER_BYTES) {
    throw new ScimError("invalidValue", `A user can have ${MAX_SCIM_USER_BYTES} bytes of values.`);
  }
  return { userNameKey, externalId: readExternalId(resource), attributes };
}
