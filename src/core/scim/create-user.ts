import { MAX_NAME_LENGTH } from "@/contract/limits";
import type { ScimObject } from "@/contract/scim";
import { localeSchema, newUserSchema } from "@/contract/users";
import { type Actor, recordEvent } from "@/core/audit/record";
import { insertUser } from "@/core/users/create";
import { describeUserChanges } from "@/core/users/edit";
import { findUser, lockUser, writeUser } from "@/core/users/records";
import type { Core } from "@/platform/core";
import { type Tx, transaction } from "@/platform/db/transaction";
import { emailSpellings } from "@/platform/email-spellings";
import { saveUser, toUserChanges, writeOwned } from "./change-users";
import { ScimError } from "./errors";
import { findOwned } from "./find-users";
import { type DirectoryUser, toOwnedColumns, toUserFields, type UserFields } from "./user-fields";
import { asText } from "./values";

type Newcomer = UserFields & { userName: string; externalId: string | null };

/** Locks the users who have the newcomer's email address or `userName`, in that order. */
async function lockHolders(tx: Tx, { email, userName }: Newcomer): Promise<DirectoryUser[]> {
  const holders: DirectoryUser[] = [];
  for (const signInName of new Set([email ?? userName, userName])) {
    const id = (await findUser(tx, { signInName }))?.id;
    if (!id || holders.some(({ user }) => user.id === id)) continue;
    holders.push({ user: await lockUser(tx, id), owned: await findOwned(tx, id) });
  }
  return holders;
}

/** A user name alone shows it only if no email address says otherwise. Nor may the directory's id. */
function isSamePerson({ user, owned }: DirectoryUser, newcomer: Newcomer): boolean {
  const { email, userName, externalId } = newcomer;
  if (owned?.externalId && externalId && owned.externalId !== externalId) return false;
  if (!user.email || !email) return true;
  return [email, userName].flatMap(emailSpellings).includes(user.email);
}

/** Takes the newcomer's names from a leaver, whose password and data they must not inherit. */
async function releaseNames(
  tx: Tx,
  actor: Actor,
  { user }: DirectoryUser,
  newcomer: Newcomer,
): Promise<void> {
  const isWanted = emailSpellings(newcomer.email ?? "").includes(user.email ?? "@");
  const email = isWanted ? null : user.email;
  const kept = user.username === newcomer.username ? null : user.username;
  const username = kept ?? (email ? null : `former-${user.id}`);
  const changed = {
    ...(email !== user.email && { email }),
    ...(username !== user.username && { username }),
  };
  if (Object.keys(changed).length === 0) return;
  // Not `applyUserChanges`, which would mail the address about a stranger's account.
  await writeUser(tx, user.id, { ...changed, ...(isWanted && { verifiedEmail: null }) });
  const details = describeUserChanges(user, changed);
  await recordEvent(tx, { kind: "user.updated", actor, subject: user, details });
}

/**
 * POST. Someone who is in Portero already, or whom the directory removed, keeps their account. A new
 * user has no password, and is sent no mail.
 */
export function createDirectoryUser(
  core: Core,
  actor: Actor,
  resource: ScimObject,
): Promise<DirectoryUser> {
  const { userNameKey: userName, externalId } = toOwnedColumns(resource);
  const fields = toUserFields(resource);
  const given = toUserChanges(fields, (field) => fields[field] !== null);
  const newcomer = { ...fields, userName, externalId };

  return transaction(core, async (tx) => {
    let existing: DirectoryUser | undefined;
    for (const holder of await lockHolders(tx, newcomer)) {
      const { user, owned } = holder;
      if (user.role === "admin") {
        const detail =
          "An administrator has this email address or user name. SCIM never changes one.";
        throw new ScimError("uniqueness", detail);
      }
      if (owned && !owned.removedAt) {
        throw new ScimError("uniqueness", "Another user has this userName or email address.");
      }
      if (!existing && isSamePerson(holder, newcomer)) existing = holder;
      else if (owned && !user.active) await releaseNames(tx, actor, holder, newcomer);
    }
    if (existing) {
      const returning = existing.owned ? { active: true, ...resource } : resource;
      return saveUser(tx, actor, existing, returning, given);
    }

    const language = asText(resource.preferredLanguage) ?? asText(resource.locale);
    const details = newUserSchema.parse({
      name: userName.slice(0, MAX_NAME_LENGTH),
      ...given,
      locale: localeSchema.safeParse(language?.split(/[-_,;]/)[0]?.toLowerCase()).data,
    });
    const user = await insertUser(tx, actor, details, { active: resource.active !== false });
    return { user, owned: await writeOwned(tx, { user, owned: null }, resource) };
  });
}
