"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { accessStateOf } from "@/contract/users";
import type { Outputs } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { LocalTime } from "@/ui/kit/time";
import { DirectoryBadge } from "@/ui/scim/ownership";

export type ListedUser = Outputs["admin"]["users"]["list"]["items"][number];
export type UserDetails = Outputs["admin"]["users"]["get"];

/** Whether the user counts as invited: they have no password and have never signed in. */
export function isInvited({ password, lastSignInAt }: ListedUser): boolean {
  return password === "none" && !lastSignInAt;
}

export function StatusBadges({ user }: { user: ListedUser }): ReactNode {
  const t = useTranslations("users.states");
  const { endsAt } = user;
  const state = accessStateOf(user, new Date());
  return (
    <span className="inline-flex flex-wrap gap-1.5">
      <Badge tone={state === "active" ? "success" : "danger"} dot>
        {t(state)}
      </Badge>
      {state === "active" && endsAt && (
        <Badge>
          <span>
            {t.rich("endsOn", { time: () => <LocalTime value={endsAt} format="date" /> })}
          </span>
        </Badge>
      )}
      {user.password !== "own" && (
        <Badge tone={user.password === "none" ? "neutral" : "warning"}>
          {t(isInvited(user) ? "invited" : user.password)}
        </Badge>
      )}
      <DirectoryBadge directory={user.directory} />
    </span>
  );
}
