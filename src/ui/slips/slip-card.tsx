"use client";

import type { ReactNode } from "react";
import { useLocale } from "use-intl";
import en from "@/i18n/en/slips.json";
import es from "@/i18n/es/slips.json";
import type { Locale } from "@/i18n/locale";
import { LogoMark } from "@/ui/kit/logo";
import { useOrganisation } from "@/ui/organisation/context";
import type { Slip } from "./use-slips";

/** A slip is in its owner's language, and the page has the messages of only one. */
const TEXTS: Record<Locale, typeof en.slip> = { en: en.slip, es: es.slip };

type SlipCardProps = { slip: Slip; url: string; qrCode: ReactNode };

export function SlipCard({ slip, url, qrCode }: SlipCardProps): ReactNode {
  const pageLocale = useLocale();
  const organisation = useOrganisation();
  const locale = slip.locale ?? pageLocale;
  const text = TEXTS[locale];
  const expiry = new Date(slip.expiresAt).toLocaleString(locale, {
    dateStyle: "medium",
    timeStyle: "short",
  });
  const values = [
    [text.url, url],
    [slip.username ? text.username : text.email, slip.username ?? slip.email],
  ];
  return (
    // An inline block, which no browser splits across pages. It is black on white in either theme.
    <article
      lang={locale}
      className="inline-block w-full break-inside-avoid p-1 align-top md:w-1/2 print:w-1/2"
    >
      <div className="rounded-lg border border-control border-dashed bg-white p-3 text-xs text-black wrap-anywhere">
        <p translate="no" className="flex items-center gap-1.5 font-semibold">
          <LogoMark className="h-5 max-w-16" />
          {organisation.name}
        </p>
        <h2 translate="no" className="mt-1 text-base font-semibold">
          {slip.name}
        </h2>
        <div className="flex items-start gap-1">
          <dl className="min-w-0 flex-1">
            {values.map(([label, value]) => (
              <div key={label} className="mt-1">
                <dt className="text-black/75">{label}</dt>
                <dd translate="no" className="font-mono text-[0.8125rem]/4">
                  {value}
                </dd>
              </div>
            ))}
            <div className="mt-1">
              <dt className="text-black/75">{text.password}</dt>
              <dd translate="no" className="font-mono text-base/5 font-bold">
                {slip.temporaryPassword}
              </dd>
            </div>
          </dl>
          {qrCode}
        </div>
        <p className="mt-1.5 text-black/75">
          {text.validUntil} {expiry}
        </p>
        <p className="text-black/75">{text.hint}</p>
        {organisation.helpLine && <p className="text-black/75">{organisation.helpLine}</p>}
      </div>
    </article>
  );
}
