import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";

/** A short list of things, such as sessions or keys, inside a flush card. */
export function Rows({ children }: { children: ReactNode }): ReactNode {
  return <ul className="divide-y">{children}</ul>;
}

type RowProps = { icon?: LucideIcon; title: ReactNode; detail?: ReactNode; actions?: ReactNode };

export function Row({ icon: Icon, title, detail, actions }: RowProps): ReactNode {
  return (
    <li className="flex flex-wrap items-center gap-x-3.5 gap-y-2 px-5 py-3.5">
      {Icon && (
        <span className="grid size-9 shrink-0 place-items-center rounded-lg bg-sunken text-muted">
          <Icon />
        </span>
      )}
      <div className="min-w-0 flex-1 basis-44">
        <div className="flex flex-wrap items-center gap-x-2 gap-y-1 font-medium wrap-anywhere">
          {title}
        </div>
        {detail && <div className="text-sm text-muted">{detail}</div>}
      </div>
      {actions && <div className="ml-auto flex flex-wrap gap-2">{actions}</div>}
    </li>
  );
}
