"use client";

import { createContext, type ReactNode, use } from "react";
import { useCurrentUser, useIsManager } from "@/ui/browser-sessions/context";
import type { NavMessages } from "@/ui/feature";

/** The features' links, in order and in the page's language. */
export type Navigation = {
  links: Array<
    { href: string; label: string; icon: ReactNode; alsoForAdmins?: true } & Pick<
      NavMessages,
      "shortcut"
    >
  >;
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
  const isAdmin = useCurrentUser().role === "admin";
  const mayOpen: Record<string, boolean> = { admin: isAdmin, manage: useIsManager() };
  const links = navigation.links.filter(
    ({ href, alsoForAdmins }) =>
      (isAdmin && alsoForAdmins) || (mayOpen[href.split("/")[1] ?? ""] ?? true),
  );
  return { links, adminTabs: isAdmin ? navigation.adminTabs : [] };
}
