import en from "@/i18n/en/logouts.json";
import es from "@/i18n/es/logouts.json";
import type { UiFeature } from "@/ui/feature";

export const logouts = { messages: { en, es } } satisfies UiFeature;
