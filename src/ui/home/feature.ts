import { House } from "lucide-react";
import en from "@/i18n/en/home.json";
import es from "@/i18n/es/home.json";
import type { UiFeature } from "@/ui/feature";

export const home = {
  messages: { en, es },
  link: { href: "/", icon: House, order: 10 },
} satisfies UiFeature;
