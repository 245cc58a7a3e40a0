import { examAllowsApp } from "@/contract/exam-locks";
import { type GroupLimit, isWithinLimit } from "@/contract/groups";
import { Refusal } from "@/contract/reasons";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";

/** Why a session may not open an app: the app's groups, or the exam that its user is in. */
export function findAppRefusal(
  app: GroupLimit & { id: string },
  { groups, exam }: LiveBrowserSession,
): Refusal | undefined {
  if (!isWithinLimit(app, groups)) return new Refusal("app_not_allowed");
  return examAllowsApp(exam, app.id) ? undefined : new Refusal("exam_locked", { cause: "app" });
}
