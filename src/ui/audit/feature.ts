import en from "@/i18n/en/audit.json";
import es from "@/i18n/es/audit.json";
import type { UiFeature } from "@/ui/feature";

export const audit = {
  messages: { en, es },
  adminTab: { href: "/admin/audit", order: 40 },
} satisfies UiFeature;
