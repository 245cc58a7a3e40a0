import en from "@/i18n/en/factors.json";
import es from "@/i18n/es/factors.json";
import type { UiFeature } from "@/ui/feature";

export const factors = {
  messages: { en, es },
} satisfies UiFeature;
