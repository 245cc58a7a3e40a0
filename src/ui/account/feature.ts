import { CircleUser } from "lucide-react";
import en from "@/i18n/en/account.json";
import es from "@/i18n/es/account.json";
import type { UiFeature } from "@/ui/feature";

export const account = {
  messages: { en, es },
  link: { href: "/account", icon: CircleUser, order: 80 },
} satisfies UiFeature;
