"use client";

import { Printer } from "lucide-react";
import { type ReactNode, useEffect, useMemo, useRef, useState } from "react";
import { createPortal } from "react-dom";
import { useTranslations } from "use-intl";
import { QrCode } from "@/ui/factors/qr-code";
import { Button } from "@/ui/kit/button";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { LeftOutList } from "./left-out-list";
import { SlipCard } from "./slip-card";
import type { SlipRun } from "./use-slips";

type SlipSheetProps = Pick<SlipRun, "url" | "slips" | "leftOut"> & { onClose: () => void };

/** The page to print. While it is there, globals.css hides the page that it was opened from. */
export function SlipSheet({ url, slips, leftOut, onClose }: SlipSheetProps): ReactNode {
  const t = useTranslations();
  const [closing, setClosing] = useState(false);
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    heading.current?.focus();
    scrollTo(0, 0);
  }, []);
  const qrCode = useMemo(() => <QrCode text={url} label={url} className="size-24" />, [url]);

  return createPortal(
    <main data-print-sheet className="mx-auto max-w-4xl p-4 sm:p-8 print:max-w-none print:p-0">
      <div className="mb-6 flex flex-col gap-4 print:hidden">
        <h1
          ref={heading}
          tabIndex={-1}
          className="font-display text-[1.75rem]/9 font-medium tracking-tight outline-none"
        >
          {t("slips.sheet.title", { count: slips.length })}
        </h1>
        <p className="text-muted">{t("slips.sheet.description")}</p>
        <div className="flex gap-2">
          <Button variant="primary" icon={Printer} onClick={() => print()}>
            {t("slips.sheet.print")}
          </Button>
          <Button onClick={() => setClosing(true)}>{t("common.done")}</Button>
        </div>
        <LeftOutList people={leftOut} />
      </div>
      {slips.map((slip) => (
        <SlipCard key={slip.id} slip={slip} url={url} qrCode={qrCode} />
      ))}
      <ConfirmDialog
        open={closing}
        onClose={() => setClosing(false)}
        title={t("slips.sheet.closeTitle")}
        description={t("slips.sheet.closeDescription")}
        confirmLabel={t("slips.sheet.close")}
        onConfirm={async () => onClose()}
      />
    </main>,
    document.body,
  );
}
