"use client";

import { Laptop, Smartphone } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { Outputs } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { useNameClient } from "@/ui/kit/client-name";
import { Row } from "@/ui/kit/rows";
import { LocalTime, RelativeTime } from "@/ui/kit/time";

type BrowserSession = Outputs["account"]["sessions"]["list"]["items"][number];

const PHONE_SYSTEMS = ["Android", "iOS"];

export function SessionRow({
  session,
  actions,
}: {
  session: BrowserSession;
  actions?: ReactNode;
}): ReactNode {
  const t = useTranslations("account.sessions");
  const nameClient = useNameClient();
  return (
    <Row
      icon={PHONE_SYSTEMS.includes(session.os ?? "") ? Smartphone : Laptop}
      title={
        <>
          {nameClient(session)}
          {session.current && (
            <Badge tone="success" dot>
              {t("current")}
            </Badge>
          )}
        </>
      }
      detail={
        <>
          {t.rich("detail", {
            address: session.address,
            since: () => <LocalTime value={session.createdAt} />,
            active: () => <RelativeTime value={session.lastActiveAt} />,
          })}
          {session.apps.length > 0 && (
            <p className="wrap-anywhere">
              {t("apps", { apps: session.apps.map(({ name }) => name).join(" · ") })}
            </p>
          )}
        </>
      }
      actions={actions}
    />
  );
}
