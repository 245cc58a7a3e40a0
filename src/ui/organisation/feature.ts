import en from "@/i18n/en/organisation.json";
import es from "@/i18n/es/organisation.json";
import type { UiFeature } from "@/ui/feature";

export const organisation = {
  messages: { en, es },
  adminTab: { href: "/admin/organisation", order: 80 },
} satisfies UiFeature;
