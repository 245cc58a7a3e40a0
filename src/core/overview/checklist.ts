import { canSendMail } from "@/core/mail/outbox";
import { isMailPaused } from "@/core/mail/pause";
import type { Core } from "@/platform/core";
import { apps } from "@/platform/db/schema/apps";
import { checklistMarks } from "@/platform/db/schema/organisation";
import { users } from "@/platform/db/schema/users";

/** The first steps of a new installation, each true once it is done. */
export type Checklist = Record<"mail" | "people" | "app" | "backup", boolean>;

/** Null once it is hidden: by an admin, or by the upgrade of an installation already in use. */
export async function readChecklist(core: Core): Promise<Checklist | null> {
  const marks = (await core.db.select().from(checklistMarks)).map(({ name }) => name);
  if (marks.includes("hidden")) return null;
  const someUsers = await core.db.select({ id: users.id }).from(users).limit(2);
  return {
    mail: canSendMail(core) && !(await isMailPaused(core)),
    people: someUsers.length > 1,
    app: (await core.db.$count(apps)) > 0,
    backup: marks.includes("backup"),
  };
}

export async function hideChecklist(core: Core): Promise<void> {
  await core.db.insert(checklistMarks).ignore().values({ name: "hidden" });
}
