import en from "@/i18n/en/mail.json";
import es from "@/i18n/es/mail.json";
import type { UiFeature } from "@/ui/feature";

export const mail = {
  messages: { en, es },
  adminTab: { href: "/admin/mail", order: 60 },
} satisfies UiFeature;
