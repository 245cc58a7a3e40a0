import en from "@/i18n/en/deviceTokens.json";
import es from "@/i18n/es/deviceTokens.json";
import type { UiFeature } from "@/ui/feature";

export const deviceTokens = {
  messages: { en, es },
  adminTab: { href: "/admin/devices", order: 30 },
} satisfies UiFeature;
