"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { LeftOut } from "./use-slips";

/** Who gets no slip, under each reason. */
export function LeftOutList({ people }: { people: LeftOut[] }): ReactNode {
  const t = useTranslations("slips.leftOut");
  if (people.length === 0) return null;
  const reasons = [...new Set(people.map(({ reason }) => reason))];
  return (
    <div className="text-sm">
      <p className="font-semibold">{t("title", { count: people.length })}</p>
      <dl>
        {reasons.map((reason) => (
          <div key={reason} className="mt-1.5">
            <dt className="text-muted">{t(`reasons.${reason}`)}</dt>
            <dd translate="no" className="wrap-anywhere">
              {people
                .flatMap((person) => (person.reason === reason ? person.name : []))
                .join(" · ")}
            </dd>
          </div>
        ))}
      </dl>
    </div>
  );
}
