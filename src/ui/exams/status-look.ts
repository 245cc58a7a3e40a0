import {
  CircleCheck,
  CircleDashed,
  CircleMinus,
  Flag,
  type LucideIcon,
  Moon,
  OctagonAlert,
  ShieldCheck,
} from "lucide-react";
import type { SeatStatus } from "@/contract/exams";

type Look = { icon: LucideIcon; tile: string; text: string };

const FREE = { tile: "border-transparent bg-sunken", text: "text-muted" };

/** Each status has a shape and a word of its own, so none depends on its colour. */
export const STATUS_LOOKS: Record<SeatStatus, Look> = {
  blocked: { icon: OctagonAlert, tile: "border-danger bg-danger-soft", text: "text-danger" },
  quiet: { icon: Moon, tile: "border-warning/50 bg-warning-soft", text: "text-warning" },
  not_here: { icon: CircleDashed, tile: "border-dashed border-control", text: "text-muted" },
  seated: { icon: CircleCheck, tile: "border-success/25 bg-success-soft", text: "text-success" },
  finished: { icon: Flag, ...FREE },
  excused: { icon: CircleMinus, ...FREE },
  exempt: { icon: ShieldCheck, ...FREE },
};
