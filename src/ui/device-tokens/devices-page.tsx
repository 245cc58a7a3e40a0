"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Card } from "@/ui/kit/card";
import { Select } from "@/ui/kit/field";
import { Page } from "@/ui/kit/page";
import { SearchBox } from "@/ui/kit/search-box";
import { Segments } from "@/ui/kit/tabs";
import { useUrlFilters } from "@/ui/kit/url-filters";
import { AccessLog } from "./access-log";
import { TokenList } from "./token-list";

export function DevicesPage(): ReactNode {
  const t = useTranslations("deviceTokens");
  const [filters, changeFilters] = useUrlFilters();
  const view = filters.view === "log" ? "log" : "tokens";
  const views = (["tokens", "log"] as const).map((value) => ({ value, label: t(value) }));
  return (
    <Page title={t("title")} description={t("description")}>
      <Segments
        label={t("view")}
        options={views}
        value={view}
        onChange={(chosen) => changeFilters({ view: chosen })}
      />
      <Card flush>{view === "log" ? <AccessLog /> : <AllTokens />}</Card>
      {view === "log" && <p className="text-sm text-muted">{t("folded")}</p>}
    </Page>
  );
}

function AllTokens(): ReactNode {
  const t = useTranslations();
  const [{ email, ended }, changeFilters] = useUrlFilters();
  return (
    <>
      <div className="flex flex-wrap gap-3 border-b px-5 py-4">
        <SearchBox
          label={t("audit.filters.userPlaceholder")}
          defaultValue={email}
          onSearch={(typed) => changeFilters({ email: typed })}
          className="flex-4 basis-64"
        />
        <Select
          label={t("deviceTokens.show")}
          hideLabel
          value={ended ?? ""}
          onChange={(event) => changeFilters({ ended: event.target.value })}
          className="flex-1 basis-48"
        >
          <option value="">{t("deviceTokens.liveOnly")}</option>
          <option value="too">{t("deviceTokens.all")}</option>
        </Select>
      </div>
      <TokenList filter={{ email, liveOnly: !ended }} />
    </>
  );
}
