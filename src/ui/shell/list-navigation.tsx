import type { Locale } from "@/i18n/locale";
import type { UiFeature } from "@/ui/feature";
import * as features from "@/ui/features";
import type { Navigation } from "./navigation-context";

const byOrder = (left: { order: number }, right: { order: number }): number =>
  left.order - right.order;

/** The links of the features that are on. For server components only: it imports every message. */
export function listNavigation(locale: Locale, disabled: string[]): Navigation {
  const all = Object.entries<UiFeature>(features).flatMap(([name, feature]) =>
    disabled.includes(name) ? [] : feature,
  );
  const links = all.flatMap(({ link, messages }) => {
    if (!link) return [];
    const { link: label = link.href, shortcut } = messages[locale].nav ?? {};
    return { ...link, icon: <link.icon className="size-4.5" />, label, shortcut };
  });
  const adminTabs = all.flatMap(({ adminTab, messages }) =>
    adminTab ? { ...adminTab, label: messages[locale].nav?.adminTab ?? adminTab.href } : [],
  );
  return { links: links.sort(byOrder), adminTabs: adminTabs.sort(byOrder) };
}
