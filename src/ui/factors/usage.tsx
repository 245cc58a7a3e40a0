"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { LocalTime, RelativeTime } from "@/ui/kit/time";

type UsageProps = { of: { createdAt: string; lastUsedAt: string | null } };

/** When a passkey or an identity was added and last used. */
export function Usage({ of: { createdAt, lastUsedAt } }: UsageProps): ReactNode {
  const t = useTranslations("factors.usage");
  return t.rich(lastUsedAt ? "used" : "unused", {
    added: () => <LocalTime value={createdAt} format="date" />,
    used: () => lastUsedAt && <RelativeTime value={lastUsedAt} />,
  });
}
