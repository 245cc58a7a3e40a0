import { NotebookText } from "lucide-react";
import en from "@/i18n/en/workSessions.json";
import es from "@/i18n/es/workSessions.json";
import type { UiFeature } from "@/ui/feature";

export const workSessions = {
  messages: { en, es },
  link: { href: "/sessions", icon: NotebookText, order: 20 },
} satisfies UiFeature;
