import { eq } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import type { SignInNames } from "@/contract/sign-in-names";
import type { NewUser } from "@/contract/users";
import { createLink, findLink, type Link } from "@/core/links/links";
import { insertUser } from "@/core/users/create";
import { hasActiveAdmin, lockAdmins } from "@/core/users/last-admin";
import { hashNewPassword } from "@/core/users/passwords";
import { findUser, markEmailVerified, tryLockUser } from "@/core/users/records";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { type LinkPurpose, links } from "@/platform/db/schema/users";
import { transaction } from "@/platform/db/transaction";
import { attemptProof } from "./attempts";
import { startSignIn } from "./pipeline";
import {
  type SignInBrowser,
  type SignInResult,
  transactionKeepingRefusal,
} from "./sign-in-browser";

async function findUsableLink(
  core: Core,
  token: string,
  purposes: LinkPurpose[] | "any",
): Promise<Link | undefined> {
  const link = await findLink(core, sha256(token));
  if (!link || (purposes !== "any" && !purposes.includes(link.purpose))) return undefined;
  return link.purpose === "setup" && (await hasActiveAdmin(core)) ? undefined : link;
}

function attemptLink(
  core: Core,
  client: Client,
  token: string,
  purposes: LinkPurpose[],
): Promise<Link> {
  return attemptProof(core, { client, method: "link", wrong: "link_invalid" }, () =>
    findUsableLink(core, token, purposes),
  );
}

/** Says what a link is for. It does not use the link up, because mail scanners open links. */
export async function inspectLink(
  core: Core,
  token: string,
): Promise<SignInNames & { purpose: LinkPurpose; name: string | null }> {
  const link = await findUsableLink(core, token, "any");
  if (!link) throw new Refusal("link_invalid");
  const user = link.userId ? await findUser(core, { id: link.userId }) : undefined;
  return {
    purpose: link.purpose,
    email: link.newEmail ?? user?.email ?? null,
    username: user?.username ?? null,
    name: user?.name ?? null,
  };
}

/**
 * Starts a sign-in from a reset link or an invitation, which is used up when the password is set.
 */
export async function signInWithLink(
  core: Core,
  browser: SignInBrowser,
  token: string,
): Promise<SignInResult> {
  const link = await attemptLink(core, browser.client, token, ["password_reset", "invitation"]);
  const method = link.purpose === "invitation" ? "invitation" : "reset_link";
  return transactionKeepingRefusal(core, async (tx) => {
    const user = await tryLockUser(tx, { id: link.userId ?? "" });
    if (!user || !(await findLink(tx, link.secretHash))) throw new Refusal("link_invalid");
    // A change of address deletes the user's links, so this one went to the present address.
    if (link.mailed) await markEmailVerified(tx, user);
    return startSignIn(
      tx,
      user,
      { method, secondFactorPassed: false, linkHash: link.secretHash },
      browser,
    );
  });
}

/** The URL of a new one-time link to `/setup`, or nothing if there is an admin already. */
export async function createSetupLink(core: Core): Promise<string | undefined> {
  if (await hasActiveAdmin(core)) return undefined;
  return core.config.appUrl + (await transaction(core, (tx) => createLink(tx, "setup", null)));
}

export async function createFirstAdmin(
  core: Core,
  browser: SignInBrowser,
  { token, password, ...details }: Omit<NewUser, "role"> & { token: string; password: string },
): Promise<SignInResult> {
  const { client } = browser;
  await attemptLink(core, client, token, ["setup"]);
  const passwordHash = await hashNewPassword(core, details, password);
  return transactionKeepingRefusal(core, async (tx) => {
    await lockAdmins(tx);
    if (!(await findUsableLink(tx, token, ["setup"]))) throw new Refusal("link_invalid");
    await tx.db.delete(links).where(eq(links.purpose, "setup"));
    const user = await insertUser(tx, { client }, { ...details, role: "admin" }, { passwordHash });
    return startSignIn(
      tx,
      user,
      { method: "setup", secondFactorPassed: false, linkHash: null },
      browser,
    );
  });
}
