"use client";

import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { ScrollText, Smartphone } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useFormatter, useTranslations } from "use-intl";
import { signInNameOf } from "@/contract/sign-in-names";
import { type Outputs, trpc } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Button, ButtonLink } from "@/ui/kit/button";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { Pager, usePaging } from "@/ui/kit/paging";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { type Column, Table } from "@/ui/kit/table";
import { LocalTime, RelativeTime } from "@/ui/kit/time";
import { showToast } from "@/ui/kit/toast";
import { UserLink } from "@/ui/users/user-link";

type Token = Outputs["admin"]["tokens"]["list"]["items"][number];

type TokenListProps = {
  filter: { userId?: string; email?: string; liveOnly?: boolean };
  pageSize?: number;
  hideUser?: boolean;
};

const nameOf = (token: Token): string => token.deviceName || token.deviceId;

export function TokenList({ filter, pageSize, hideUser }: TokenListProps): ReactNode {
  const t = useTranslations();
  const formatter = useFormatter();
  const paging = usePaging(filter);
  const tokens = useQuery(
    trpc.admin.tokens.list.queryOptions(
      { ...filter, cursor: paging.cursor, limit: pageSize },
      { placeholderData: keepPreviousData },
    ),
  );
  const owner: Column<Token> = {
    header: t("deviceTokens.user"),
    cell: (token) =>
      signInNameOf(token) ? (
        <UserLink id={token.userId}>{signInNameOf(token)}</UserLink>
      ) : (
        t("deviceTokens.deletedUser")
      ),
  };
  const columns: Column<Token>[] = [
    {
      header: t("deviceTokens.device"),
      cell: (token) => (
        <div className="wrap-anywhere">
          <p className="font-medium">{nameOf(token)}</p>
          <p className="text-muted">
            {[token.deviceOs, token.appVersion].filter(Boolean).join(" · ")}
          </p>
        </div>
      ),
    },
    ...(hideUser ? [] : [owner]),
    {
      header: t("deviceTokens.lastUse"),
      cell: (token) => (
        <div>
          <RelativeTime value={token.lastUsedAt} />
          <p className="text-muted">{token.lastAddress}</p>
        </div>
      ),
    },
    { header: t("deviceTokens.requests"), cell: (token) => formatter.number(token.requestCount) },
    { header: t("deviceTokens.status"), cell: (token) => <TokenStatus token={token} /> },
    { header: t("common.actions"), actions: true, cell: (token) => <TokenActions token={token} /> },
  ];
  return (
    <>
      <QueryState
        query={tokens}
        empty={<EmptyState icon={Smartphone} title={t("deviceTokens.noTokens")} />}
      >
        {({ items }) => (
          <Table
            label={t("deviceTokens.tokens")}
            columns={columns}
            items={items}
            keyOf={({ id }) => String(id)}
          />
        )}
      </QueryState>
      <Pager paging={paging} nextCursor={tokens.data?.nextCursor} />
    </>
  );
}

function TokenStatus({ token }: { token: Token }): ReactNode {
  const t = useTranslations("deviceTokens");
  const { revokeReason, revokedAt, expiresAt } = token;
  return (
    <div>
      <Badge tone={revokeReason ? "neutral" : "success"} dot={!revokeReason}>
        {revokeReason ? t(`ends.${revokeReason}`) : t("live")}
      </Badge>
      <p className="text-muted">
        {revokedAt ? (
          <LocalTime value={revokedAt} />
        ) : (
          t.rich("until", { time: () => <LocalTime value={expiresAt} format="date" /> })
        )}
      </p>
    </div>
  );
}

function TokenActions({ token }: { token: Token }): ReactNode {
  const t = useTranslations();
  const [confirming, setConfirming] = useState(false);
  const revoke = useMutation(
    trpc.admin.tokens.revoke.mutationOptions({
      onSuccess: () => showToast(t("account.devices.revoked")),
    }),
  );
  const name = nameOf(token);
  const logLabel = t("deviceTokens.logOf", { name });
  return (
    <div className="flex items-center justify-end gap-1">
      {!token.revokeReason && (
        <Button size="sm" onClick={() => setConfirming(true)}>
          {t("account.devices.revoke")}
        </Button>
      )}
      <ButtonLink
        href={`/admin/devices?view=log&tokenId=${token.id}`}
        variant="ghost"
        size="icon"
        icon={ScrollText}
        aria-label={logLabel}
        title={logLabel}
      />
      <ConfirmDialog
        open={confirming}
        onClose={() => setConfirming(false)}
        title={t("account.devices.confirmTitle", { name })}
        description={t("account.devices.confirmDescription")}
        confirmLabel={t("account.devices.revoke")}
        danger
        onConfirm={() => revoke.mutateAsync({ userId: token.userId, tokenId: token.id })}
      />
    </div>
  );
}
