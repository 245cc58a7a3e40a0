import en from "@/i18n/en/slips.json";
import es from "@/i18n/es/slips.json";
import type { UiFeature } from "@/ui/feature";

export const slips = { messages: { en, es } } satisfies UiFeature;
