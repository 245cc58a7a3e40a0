"use client";

import { Check, Copy } from "lucide-react";
import { type ReactNode, useEffect, useId, useRef, useState } from "react";
import { useTranslations } from "use-intl";
import { Button } from "./button";
import { joinClasses } from "./classes";

const COPIED_MS = 2000;

async function copyContents(element: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(element.textContent);
    return true;
  } catch {
    // Plain http has no clipboard API. If this fails too, the text is at least selected.
    getSelection()?.selectAllChildren(element);
    return document.execCommand("copy");
  }
}

type SecretProps = {
  label: string;
  value: string;
  /** Adds the warning that the value cannot be shown again. */
  once?: boolean;
};

/** A value to copy, such as a temporary password or a link. It may have several lines. */
export function Secret({ label, value, once }: SecretProps): ReactNode {
  const t = useTranslations("common");
  const id = useId();
  const ref = useRef<HTMLOutputElement>(null);
  const [copied, setCopied] = useState(false);

  useEffect(() => {
    if (!copied) return;
    const timer = setTimeout(() => setCopied(false), COPIED_MS);
    return () => clearTimeout(timer);
  }, [copied]);

  return (
    <div className="flex flex-col gap-1.5">
      <label htmlFor={id} className="text-sm font-medium">
        {label}
      </label>
      <div
        // Beside the button, the lines of a list would wrap and run into each other.
        className={joinClasses(
          "flex gap-3 rounded-lg border bg-sunken p-2 pl-3",
          value.includes("\n") ? "flex-col" : "items-start",
        )}
      >
        <output
          id={id}
          ref={ref}
          aria-live="off"
          translate="no"
          className="min-w-0 flex-1 py-1 font-mono text-sm/6 wrap-anywhere whitespace-pre-wrap select-all"
        >
          {value}
        </output>
        <Button
          size="sm"
          icon={copied ? Check : Copy}
          onClick={async () => setCopied(!!ref.current && (await copyContents(ref.current)))}
        >
          <span aria-live="polite">{t(copied ? "copied" : "copy")}</span>
        </Button>
      </div>
      {once && <p className="text-sm text-muted">{t("shownOnce")}</p>}
    </div>
  );
}
