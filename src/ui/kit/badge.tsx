import type { ReactNode } from "react";
import { TONE_CLASSES, type Tone } from "./tone";

type BadgeProps = { tone?: Tone; dot?: boolean; children: ReactNode };

export function Badge({ tone = "neutral", dot, children }: BadgeProps): ReactNode {
  return (
    <span
      className={`inline-flex items-center gap-1.5 rounded-full px-2 py-0.5 text-xs font-semibold whitespace-nowrap ${TONE_CLASSES[tone]}`}
    >
      {dot && <span className="size-1.5 rounded-full bg-current" />}
      {children}
    </span>
  );
}
