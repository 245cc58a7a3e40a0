import type { ReactNode } from "react";
import { TextLink } from "@/ui/kit/button";

export function UserLink({ id, children }: { id: string; children: ReactNode }): ReactNode {
  return (
    <TextLink href={`/admin/users/${id}`} className="wrap-anywhere" translate="no">
      {children}
    </TextLink>
  );
}
