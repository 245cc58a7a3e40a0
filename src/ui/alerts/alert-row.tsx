"use client";

import { useMutation } from "@tanstack/react-query";
import { MonitorSmartphone, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { signInNameOf } from "@/contract/sign-in-names";
import { type Outputs, trpc } from "@/ui/api/client";
import { Button, TextLink } from "@/ui/kit/button";
import { useNameClient } from "@/ui/kit/client-name";
import { markEmails } from "@/ui/kit/mark-emails";
import { Row } from "@/ui/kit/rows";
import { LocalTime, RelativeTime } from "@/ui/kit/time";
import { showErrorToast, showToast } from "@/ui/kit/toast";
import { toQueryString } from "@/ui/kit/url-filters";
import { UserLink } from "@/ui/users/user-link";

type Alert = Outputs["admin"]["alerts"]["list"]["items"][number];

export function AlertRow({ alert }: { alert: Alert }): ReactNode {
  const t = useTranslations();
  const nameClient = useNameClient();
  const { kind, subject, user, userId, evidence, status, closedAt, closedBy } = alert;
  const detail = t(`overview.alerts.kinds.${kind}.detail`, {
    count: evidence.count,
    minutes: evidence.windowMinutes,
    device: evidence.device ?? nameClient(evidence.observations[0] ?? {}),
    subject,
  });
  return (
    <Row
      icon={kind === "new_device" ? MonitorSmartphone : TriangleAlert}
      title={t(`overview.alerts.kinds.${kind}.label`)}
      actions={status === "open" && <AlertActions alert={alert} />}
      detail={
        <>
          <p className="text-ink wrap-anywhere">{detail}</p>
          <p>
            {user ? <UserLink id={user.id}>{signInNameOf(user)}</UserLink> : null}
            {userId && !user && t("deviceTokens.deletedUser")}
            {userId && " · "}
            <RelativeTime value={alert.lastAt} />
          </p>
          {closedAt && (
            <p className="wrap-anywhere">
              {markEmails(
                t.rich("overview.alerts.closedBy", {
                  status,
                  email: closedBy ?? "",
                  time: () => <LocalTime value={closedAt} />,
                }),
              )}
            </p>
          )}
          <Evidence alert={alert} />
        </>
      }
    />
  );
}

function Evidence({ alert }: { alert: Alert }): ReactNode {
  const t = useTranslations();
  const nameClient = useNameClient();
  const { userId, firstAt, lastAt } = alert;
  const { tokenId, observations } = alert.evidence;
  const trail = toQueryString(userId ? { userId } : { address: observations[0]?.address });
  return (
    <details className="mt-1">
      <summary className="w-fit rounded-sm py-0.5 font-medium">
        {t("overview.alerts.evidence")}
      </summary>
      <div className="mt-1 flex flex-col gap-2 rounded-lg bg-sunken p-3">
        {firstAt !== lastAt && (
          <p>
            {t.rich("overview.alerts.episode", {
              first: () => <LocalTime value={firstAt} format="exact" />,
              last: () => <LocalTime value={lastAt} format="exact" />,
            })}
          </p>
        )}
        <ul className="text-ink">
          {observations.map((seen, index) => (
            <li key={index}>
              <LocalTime value={seen.at} format="exact" /> · {seen.address}
              {seen.browser && ` · ${nameClient(seen)}`}
              {seen.count > 1 && ` · ${t("overview.alerts.requests", { count: seen.count })}`}
            </li>
          ))}
        </ul>
        <p className="flex flex-wrap gap-x-4">
          <TextLink href={`/admin/audit${trail}`}>{t("overview.alerts.events")}</TextLink>
          {tokenId && (
            <TextLink href={`/admin/devices?view=log&tokenId=${tokenId}`}>
              {t("deviceTokens.log")}
            </TextLink>
          )}
        </p>
      </div>
    </details>
  );
}

function AlertActions({ alert: { id, user } }: { alert: Alert }): ReactNode {
  const t = useTranslations("overview.alerts");
  const endAccess = useMutation(
    trpc.admin.alerts.endAccess.mutationOptions({
      onSuccess: () => showToast(t("accessEnded", { name: user?.name ?? "" })),
      onError: showErrorToast,
    }),
  );
  return (
    <>
      {user && (
        <Button
          size="sm"
          variant="danger-outline"
          busy={endAccess.isPending}
          onClick={() => endAccess.mutate({ alertId: id })}
        >
          {t("endAccess")}
        </Button>
      )}
      <DismissButton alertIds={[id]}>{t("dismiss")}</DismissButton>
    </>
  );
}

export function DismissButton(props: { alertIds: number[]; children: ReactNode }): ReactNode {
  const t = useTranslations("overview.alerts");
  const dismiss = useMutation(
    trpc.admin.alerts.dismiss.mutationOptions({
      onSuccess: (_result, { alertIds }) => showToast(t("dismissed", { count: alertIds.length })),
      onError: showErrorToast,
    }),
  );
  const { alertIds, children } = props;
  return (
    <Button size="sm" busy={dismiss.isPending} onClick={() => dismiss.mutate({ alertIds })}>
      {children}
    </Button>
  );
}
