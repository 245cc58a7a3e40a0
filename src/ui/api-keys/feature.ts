import en from "@/i18n/en/apiKeys.json";
import es from "@/i18n/es/apiKeys.json";
import type { UiFeature } from "@/ui/feature";

export const apiKeys = {
  messages: { en, es },
  adminTab: { href: "/admin/keys", order: 55 },
} satisfies UiFeature;
