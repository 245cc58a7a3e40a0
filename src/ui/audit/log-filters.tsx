"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { MAX_EMAIL_LENGTH } from "@/contract/limits";
import { Button } from "@/ui/kit/button";
import { EmailField, Select, TextField } from "@/ui/kit/field";
import { Form, type ReadField, type RefuseField } from "@/ui/kit/form";
import { toInstant, toLocalInput } from "@/ui/kit/local-input";
import type { UrlFilters } from "@/ui/kit/url-filters";

const MINUTE_MS = 60_000;

type LogFiltersProps = {
  filters: UrlFilters;
  onChange: (changes: UrlFilters) => void;
  /** What this log sorts its entries by: their kind or their outcome. */
  choice: { name: string; label: string; options: { value: string; label: string }[] };
  /** A filter that a link set and that has no field: its name, and a line that tells of it. */
  linked: { name: string; note: string };
};

/** The filters of the audit trail and of the access log. */
export function LogFilters({ filters, onChange, choice, linked }: LogFiltersProps): ReactNode {
  const t = useTranslations("audit.filters");
  const names = ["email", "address", "from", "to", choice.name, linked.name];

  function apply(field: ReadField, _form: HTMLFormElement, refuse: RefuseField): void {
    const from = toInstant(field("from"));
    // "Until 10:05" takes in all of that minute.
    const to = toInstant(field("to"), MINUTE_MS - 1);
    if (from && to && to < from) {
      refuse("to", t("backwards"));
      return;
    }
    const email = field("email").trim();
    const changes = { email, address: field("address").trim(), from, to };
    onChange({
      ...changes,
      [choice.name]: field(choice.name),
      ...(email && { [linked.name]: "" }),
    });
  }

  function clear(form: HTMLFormElement | null): void {
    onChange(Object.fromEntries(names.map((name) => [name, ""])));
    form?.reset();
  }

  // A field starts afresh when the URL gives it another value, and the button keeps the focus.
  const bind = (name: string, defaultValue = filters[name]) => ({ name, defaultValue });
  const time = { type: "datetime-local", min: "1970-01-02T00:00", max: "9999-01-01T00:00" };
  return (
    <Form aria-label={t("label")} onSubmit={apply} className="border-b px-5 py-4">
      <div className="grid items-start gap-3 sm:grid-cols-2 lg:grid-cols-3">
        <div key={names.map((name) => filters[name]).join()} className="contents">
          <EmailField
            label={t("user")}
            placeholder={t("userPlaceholder")}
            maxLength={MAX_EMAIL_LENGTH}
            {...bind("email")}
          />
          <Select label={choice.label} {...bind(choice.name)}>
            <option value="">{t("any")}</option>
            {choice.options.map(({ value, label }) => (
              <option key={value} value={value}>
                {label}
              </option>
            ))}
          </Select>
          <TextField label={t("address")} maxLength={64} spellCheck={false} {...bind("address")} />
          <TextField label={t("from")} {...time} {...bind("from", toLocalInput(filters.from))} />
          <TextField label={t("to")} {...time} {...bind("to", toLocalInput(filters.to))} />
        </div>
        <div className="flex gap-2 sm:pt-6.5">
          <Button type="submit">{t("apply")}</Button>
          <Button variant="ghost" onClick={(event) => clear(event.currentTarget.form)}>
            {t("clear")}
          </Button>
        </div>
      </div>
      {filters[linked.name] && <p className="text-sm text-muted">{linked.note}</p>}
    </Form>
  );
}
