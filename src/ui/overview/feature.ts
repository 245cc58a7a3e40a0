import { ShieldCheck } from "lucide-react";
import en from "@/i18n/en/overview.json";
import es from "@/i18n/es/overview.json";
import type { UiFeature } from "@/ui/feature";

export const overview = {
  messages: { en, es },
  link: { href: "/admin", icon: ShieldCheck, order: 90 },
  adminTab: { href: "/admin", order: 10 },
} satisfies UiFeature;
