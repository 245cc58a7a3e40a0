import en from "@/i18n/en/webhooks.json";
import es from "@/i18n/es/webhooks.json";
import type { UiFeature } from "@/ui/feature";

export const webhooks = {
  messages: { en, es },
  adminTab: { href: "/admin/webhooks", order: 57 },
} satisfies UiFeature;
