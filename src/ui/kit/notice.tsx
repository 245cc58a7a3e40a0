import { CircleAlert, CircleCheck, Info, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { markEmails } from "./mark-emails";
import { TONE_CLASSES, type Tone } from "./tone";

const ICONS = {
  neutral: Info,
  info: Info,
  success: CircleCheck,
  warning: TriangleAlert,
  danger: CircleAlert,
};

type NoticeProps = { tone?: Tone; title?: string; action?: ReactNode; children?: ReactNode };

export function Notice({ tone = "info", title, action, children }: NoticeProps): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div
      role={tone === "danger" ? "alert" : "status"}
      className={`flex gap-2.5 rounded-lg border border-current/15 px-3.5 py-3 text-left text-sm ${TONE_CLASSES[tone]}`}
    >
      <Icon className="mt-0.5" />
      <div className="flex min-w-0 flex-1 flex-wrap items-start justify-between gap-x-4 gap-y-2">
        <div className="min-w-0 flex-1 basis-52">
          {title && <p className="font-semibold">{title}</p>}
          <div className="text-ink">{markEmails(children)}</div>
        </div>
        {action}
      </div>
    </div>
  );
}
