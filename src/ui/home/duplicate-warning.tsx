"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { type Outputs, trpc } from "@/ui/api/client";
import { Button, ButtonLink } from "@/ui/kit/button";
import { useNameClient } from "@/ui/kit/client-name";
import { Notice } from "@/ui/kit/notice";
import { LocalTime } from "@/ui/kit/time";
import { showErrorToast } from "@/ui/kit/toast";

const MAX_SHOWN = 5;
const REFRESH_MS = 30_000;

function nameOutcome(kind: string): "copied" | "replaced" | "refused" | "attempt" {
  if (kind === "session.copied") return "copied";
  if (kind === "session.replaced") return "replaced";
  return kind === "session.duplicate_refused" ? "refused" : "attempt";
}

type Duplicate = Outputs["account"]["duplicates"]["list"]["items"][number];

/** Whether this attempt became the takeover that follows it. The two are shown as one. */
function ledToTakeover(event: Duplicate, later: Duplicate | undefined): boolean {
  if (event.kind !== "session.duplicate_attempt" || later?.kind !== "session.replaced")
    return false;
  return event.address === later.address && event.userAgent === later.userAgent;
}

/** Warns of other sign-ins, which had the right password, and of copies. It stays until it is dismissed. */
export function DuplicateWarning(): ReactNode {
  const t = useTranslations("home.duplicates");
  const nameClient = useNameClient();
  const { data } = useQuery(
    trpc.account.duplicates.list.queryOptions(undefined, { refetchInterval: REFRESH_MS }),
  );
  const dismiss = useMutation(
    trpc.account.duplicates.dismiss.mutationOptions({ onError: showErrorToast }),
  );
  const events = data?.items.filter((event, index, all) => !ledToTakeover(event, all[index - 1]));
  if (!events?.length) return null;
  const isCopied = events.some(({ kind }) => kind === "session.copied");
  return (
    <Notice tone="warning" title={t(isCopied ? "copiedTitle" : "title")}>
      <ul className="my-2 flex flex-col gap-1">
        {events.slice(0, MAX_SHOWN).map((event) => (
          <li key={event.id}>
            <span className="mr-2 text-muted">
              <LocalTime value={event.at} />
            </span>{" "}
            {t(nameOutcome(event.kind), {
              client: nameClient(event),
              address: event.address ?? "",
              otherClient: nameClient(event.otherBrowser ?? {}),
              otherAddress: String(event.details.otherAddress),
            })}
          </li>
        ))}
        {events.length > MAX_SHOWN && <li className="text-muted">{t("more")}</li>}
      </ul>
      <p>{t(isCopied ? "copiedAdvice" : "advice")}</p>
      <div className="mt-3 flex flex-wrap gap-2">
        <Button size="sm" busy={dismiss.isPending} onClick={() => dismiss.mutate()}>
          {t("dismiss")}
        </Button>
        <ButtonLink size="sm" href="/account#password">
          {t("changePassword")}
        </ButtonLink>
      </div>
    </Notice>
  );
}
