import { type ComponentProps, type ReactNode, useId } from "react";
import { joinClasses } from "./classes";
import { markEmails } from "./mark-emails";

/** A bordered panel. `flush` drops the padding, for a table or a list of rows. */
export function Card({
  flush,
  className,
  ...rest
}: ComponentProps<"div"> & { flush?: boolean }): ReactNode {
  return (
    <div
      className={joinClasses(
        "min-w-0 rounded-xl border bg-surface shadow-card",
        flush ? "overflow-hidden" : "p-5",
        className,
      )}
      {...rest}
    />
  );
}

type SectionProps = {
  title: string;
  description?: ReactNode;
  actions?: ReactNode;
  flush?: boolean;
  id?: string;
  children?: ReactNode;
};

/** A titled card, which is also a named region of the page. */
export function Section({
  title,
  description,
  actions,
  flush,
  id,
  children,
}: SectionProps): ReactNode {
  const titleId = useId();
  return (
    <section id={id} aria-labelledby={titleId} className="grid min-w-0 scroll-mt-6 grid-cols-1">
      <Card flush>
        <div className="flex flex-wrap items-center justify-between gap-x-4 gap-y-3 px-5 py-4">
          <div className="min-w-0 flex-1 basis-56">
            <h2 id={titleId} className="text-base font-semibold">
              {title}
            </h2>
            {description && <p className="mt-0.5 text-sm text-muted">{markEmails(description)}</p>}
          </div>
          {actions && <div className="flex flex-wrap gap-2">{actions}</div>}
        </div>
        {children && <div className={joinClasses("border-t", !flush && "p-5")}>{children}</div>}
      </Card>
    </section>
  );
}

/** Labelled values, side by side. */
export function Facts({ items }: { items: { label: string; value: ReactNode }[] }): ReactNode {
  return (
    <dl className="grid grid-cols-[fit-content(45%)_minmax(0,1fr)] gap-x-6 gap-y-2 text-sm">
      {items.map(({ label, value }) => (
        <div key={label} className="contents">
          <dt className="text-muted">{label}</dt>
          <dd className="font-medium">{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** A headline figure. */
export function Stat(props: { label: string; value: ReactNode; hint?: ReactNode }): ReactNode {
  return (
    <Card>
      <p className="text-sm text-muted">{props.label}</p>
      <p className="mt-1 font-display text-3xl font-medium tabular-nums">{props.value}</p>
      {props.hint && <p className="mt-1 text-sm text-muted">{props.hint}</p>}
    </Card>
  );
}
