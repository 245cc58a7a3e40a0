import en from "@/i18n/en/signIn.json";
import es from "@/i18n/es/signIn.json";
import type { UiFeature } from "@/ui/feature";

export const signIn = {
  messages: { en, es },
} satisfies UiFeature;
