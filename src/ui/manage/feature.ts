import { UsersRound } from "lucide-react";
import en from "@/i18n/en/manage.json";
import es from "@/i18n/es/manage.json";
import type { UiFeature } from "@/ui/feature";

export const manage = {
  messages: { en, es },
  link: { href: "/manage", icon: UsersRound, order: 15 },
} satisfies UiFeature;
