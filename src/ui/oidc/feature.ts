import en from "@/i18n/en/oidc.json";
import es from "@/i18n/es/oidc.json";
import type { UiFeature } from "@/ui/feature";

export const oidc = {
  messages: { en, es },
} satisfies UiFeature;
