"use client";

import { createContext, type ReactNode, use } from "react";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import type { NavMessages } from "@/ui/feature";

/** The features' links, in order and in the page's language. */
export type Navigation = {
  links: Array<{ href: string; label: string; icon: ReactNode } & Pick<NavMessages, "shortcut">>;
  adminTabs: Array<{ href: string; label: string }>;
};

const NavigationContext = createContext<Navigation>({ links: [], adminTabs: [] });

type NavigationProviderProps = { navigation: Navigation; children: ReactNode };

export function NavigationProvider({ navigation, children }: NavigationProviderProps): ReactNode {
  return <NavigationContext value={navigation}>{children}</NavigationContext>;
}

/** The links that the signed-in user may follow. */
export function useNavigation(): Navigation {
  const navigation = use(NavigationContext);
  if (useCurrentUser().role === "admin") return navigation;
  const links = navigation.links.filter(({ href }) => href.split("/")[1] !== "admin");
  return { links, adminTabs: [] };
}
