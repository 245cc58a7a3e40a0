"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Section } from "@/ui/kit/card";
import { Switch } from "@/ui/kit/choice";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { QueryState } from "@/ui/kit/states";
import { showToast } from "@/ui/kit/toast";
import { useFeatureWords } from "./use-feature-words";

export function FeaturesSection(): ReactNode {
  const t = useTranslations();
  const router = useRouter();
  const wordFeature = useFeatureWords();
  const features = useQuery(trpc.admin.features.list.queryOptions());
  const update = useMutation(
    trpc.admin.features.update.mutationOptions({
      onSuccess() {
        showToast(t("common.saved"));
        // The navigation comes from the server.
        router.refresh();
      },
    }),
  );
  if (features.data?.items.length === 0) return null;
  return (
    <Section
      title={t("organisation.features.title")}
      description={t("organisation.features.description")}
    >
      <QueryState query={features}>
        {({ items }) => (
          <div className="flex flex-col gap-4">
            {items.map(({ name, enabled }) => (
              <Switch
                key={name}
                {...wordFeature(name)}
                checked={enabled}
                onChange={() => update.mutate({ name, enabled: !enabled })}
              />
            ))}
            <ErrorNotice error={update.error} />
          </div>
        )}
      </QueryState>
    </Section>
  );
}
