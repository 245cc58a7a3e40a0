import en from "@/i18n/en/roster.json";
import es from "@/i18n/es/roster.json";
import type { UiFeature } from "@/ui/feature";

export const roster = {
  messages: { en, es },
} satisfies UiFeature;
