import en from "@/i18n/en/scim.json";
import es from "@/i18n/es/scim.json";
import type { UiFeature } from "@/ui/feature";

export const scim = { messages: { en, es } } satisfies UiFeature;
