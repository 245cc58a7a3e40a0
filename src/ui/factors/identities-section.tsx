"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { Building2, Link2 } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { markEmails } from "@/ui/kit/mark-emails";
import { Row, Rows } from "@/ui/kit/rows";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { showErrorToast } from "@/ui/kit/toast";
import { ConfirmedButton } from "./confirmed-button";
import { useProviderOutcome } from "./provider-outcome";
import type { SectionProps } from "./two-step-section";
import { Usage } from "./usage";

export function IdentitiesSection({ onChanged }: SectionProps): ReactNode {
  const t = useTranslations("factors.identities");
  const provider = useQuery(trpc.auth.config.queryOptions()).data?.identityProvider;
  const identities = useQuery(trpc.account.identities.list.queryOptions());
  const link = useMutation(
    trpc.account.identities.link.mutationOptions({
      meta: { refresh: false },
      onSuccess: ({ url }) => location.assign(url),
      onError: showErrorToast,
    }),
  );
  const unlink = useMutation(
    trpc.account.identities.unlink.mutationOptions({ onSuccess: () => onChanged(t("unlinked")) }),
  );
  useProviderOutcome(({ error }) => {
    // The toaster mounts after this section, in the same pass.
    queueMicrotask(() => (error ? showErrorToast(error) : onChanged(t("linked"))));
  });

  if (!provider && !identities.data?.items.length) return null;
  return (
    <Section
      id="identities"
      title={t("title")}
      description={provider && t("description", { provider })}
      flush
      actions={
        provider && (
          <Button icon={Link2} busy={link.isPending} onClick={() => link.mutate()}>
            {t("link", { provider })}
          </Button>
        )
      }
    >
      <QueryState query={identities} empty={<EmptyState icon={Building2} title={t("empty")} />}>
        {({ items }) => (
          <Rows>
            {items.map((identity) => (
              <Row
                key={identity.id}
                icon={Building2}
                title={
                  <>
                    {markEmails(identity.email ?? identity.issuer)}
                    {!identity.usable && <Badge>{t("unusable")}</Badge>}
                  </>
                }
                detail={<Usage of={identity} />}
                actions={
                  <ConfirmedButton
                    label={t("unlink")}
                    title={t("unlinkTitle", { name: identity.email ?? identity.issuer })}
                    description={t("unlinkDescription")}
                    onConfirm={() => unlink.mutateAsync({ identityId: identity.id })}
                  />
                }
              />
            ))}
          </Rows>
        )}
      </QueryState>
    </Section>
  );
}
