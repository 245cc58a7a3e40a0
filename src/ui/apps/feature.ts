import en from "@/i18n/en/apps.json";
import es from "@/i18n/es/apps.json";
import type { UiFeature } from "@/ui/feature";

export const apps = {
  messages: { en, es },
  adminTab: { href: "/admin/apps", order: 50 },
} satisfies UiFeature;
