import { ClipboardCheck } from "lucide-react";
import en from "@/i18n/en/exams.json";
import es from "@/i18n/es/exams.json";
import type { UiFeature } from "@/ui/feature";

export const exams = {
  messages: { en, es },
  link: { href: "/manage/exams", icon: ClipboardCheck, order: 16, alsoForAdmins: true },
} satisfies UiFeature;
