import en from "@/i18n/en/users.json";
import es from "@/i18n/es/users.json";
import type { UiFeature } from "@/ui/feature";

export const users = {
  messages: { en, es },
  adminTab: { href: "/admin/users", order: 20 },
} satisfies UiFeature;
