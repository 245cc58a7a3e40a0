import en from "@/i18n/en/policy.json";
import es from "@/i18n/es/policy.json";
import type { UiFeature } from "@/ui/feature";

export const policy = {
  messages: { en, es },
  adminTab: { href: "/admin/policy", order: 70 },
} satisfies UiFeature;
