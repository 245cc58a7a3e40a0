import { headers } from "next/headers";
import type { ReactNode } from "react";
import { DISABLED_FEATURES_HEADER } from "@/contract/optional-features";
import { SessionGate } from "@/ui/browser-sessions/gate";
import { catalogues, type Namespace } from "@/ui/catalogues";
import { Toaster } from "@/ui/kit/toast";
import { AppFrame } from "@/ui/shell/app-frame";
import { listNavigation } from "@/ui/shell/list-navigation";
import { Messages, readPageLocale } from "@/ui/shell/messages";
import { NavigationProvider } from "@/ui/shell/navigation-context";

/** The message namespaces that the root layout sends. */
const ALREADY_SENT = ["common", "errors"];
const NAMESPACES = Object.keys(catalogues.en).filter((name) => !ALREADY_SENT.includes(name));

export default async function PrivateLayout({
  children,
}: {
  children: ReactNode;
}): Promise<ReactNode> {
  const disabled = (await headers()).get(DISABLED_FEATURES_HEADER)?.split(",") ?? [];
  return (
    <Messages namespaces={NAMESPACES as Namespace[]}>
      <SessionGate>
        <NavigationProvider navigation={listNavigation(await readPageLocale(), disabled)}>
          <AppFrame>{children}</AppFrame>
        </NavigationProvider>
        <Toaster />
      </SessionGate>
    </Messages>
  );
}
