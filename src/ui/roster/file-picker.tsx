"use client";

import { FileSpreadsheet, Upload } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import { useTranslations } from "use-intl";
import { ROSTER_LIMIT_VALUES } from "@/contract/roster-limits";
import { Button } from "@/ui/kit/button";
import { joinClasses } from "@/ui/kit/classes";
import { saveFile } from "@/ui/kit/download";
import { useHydrated } from "@/ui/kit/use-hydrated";
import { findRegionalSeparator } from "./requests";

type FilePickerProps = { file?: File; disabled: boolean; onChoose: (file: File) => void };

function saveTemplate(): void {
  const headings = ["email", "username", "name", "role", "groups", "end_date", "language"].join(
    findRegionalSeparator(),
  );
  saveFile("roster.csv", `\ufeff${headings}\r\n`, "text/csv");
}

export function FilePicker({ file, disabled, onChoose }: FilePickerProps): ReactNode {
  const t = useTranslations("roster.file");
  const inputRef = useRef<HTMLInputElement>(null);
  const [isDraggedOver, setDraggedOver] = useState(false);
  const hydrated = useHydrated();

  function choose(files: FileList | null): void {
    if (files?.[0] && !disabled) onChoose(files[0]);
  }

  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: the button does the same by keyboard
    <div
      className={joinClasses(
        "flex items-center gap-3 rounded-xl border border-dashed px-5",
        file ? "flex-wrap py-4" : "flex-col py-12 text-center",
        isDraggedOver ? "border-accent bg-accent-soft" : "border-control bg-surface",
      )}
      onDragOver={(event) => {
        event.preventDefault();
        setDraggedOver(true);
      }}
      onDragLeave={() => setDraggedOver(false)}
      onDrop={(event) => {
        event.preventDefault();
        setDraggedOver(false);
        choose(event.dataTransfer.files);
      }}
    >
      <span className="grid size-10 shrink-0 place-items-center rounded-lg bg-sunken text-muted">
        <FileSpreadsheet />
      </span>
      {file ? (
        <p className="min-w-0 flex-1 basis-40 font-medium wrap-anywhere">{file.name}</p>
      ) : (
        <div>
          <p className="font-semibold">{t("drop")}</p>
          <p className="mt-1 max-w-md text-sm text-muted">{t("hint", ROSTER_LIMIT_VALUES)}</p>
        </div>
      )}
      {hydrated && (
        <input
          ref={inputRef}
          type="file"
          hidden
          aria-label={t("label")}
          accept=".csv,.tsv,.txt,.xlsx,.xlsm,.ods,.xls"
          onChange={({ target }) => {
            choose(target.files);
            // Otherwise choosing the same file again, after mending it, would go unnoticed.
            target.value = "";
          }}
        />
      )}
      <div className="flex flex-wrap justify-center gap-2">
        <Button
          variant={file ? "secondary" : "primary"}
          icon={Upload}
          disabled={disabled}
          onClick={() => inputRef.current?.click()}
        >
          {t(file ? "change" : "choose")}
        </Button>
        {!file && (
          <Button variant="ghost" onClick={saveTemplate}>
            {t("template")}
          </Button>
        )}
      </div>
    </div>
  );
}
