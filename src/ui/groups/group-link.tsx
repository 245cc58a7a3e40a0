import type { ReactNode } from "react";
import type { GroupLabel } from "@/contract/groups";
import { TextLink } from "@/ui/kit/button";

export function GroupLink({ group }: { group: GroupLabel }): ReactNode {
  return (
    <TextLink href={`/admin/groups/${group.id}`} className="wrap-anywhere">
      {group.name}
    </TextLink>
  );
}
