import en from "@/i18n/en/groups.json";
import es from "@/i18n/es/groups.json";
import type { UiFeature } from "@/ui/feature";

export const groups = {
  messages: { en, es },
  adminTab: { href: "/admin/groups", order: 25 },
} satisfies UiFeature;
