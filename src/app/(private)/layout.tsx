import type { ReactNode } from "react";
import { catalogues, type Namespace } from "@/i18n/catalogues";
import { Toaster } from "@/ui/kit/toast";
import { SessionGate } from "@/ui/session/gate";
import { AppFrame } from "@/ui/shell/app-frame";
import { Messages } from "@/ui/shell/messages";

// The root layout has sent the first two, and the last is for the server's own use.
const NOT_SENT = ["common", "errors", "mail"];
const NAMESPACES = Object.keys(catalogues.en).filter((name) => !NOT_SENT.includes(name));

export default function PrivateLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <Messages namespaces={NAMESPACES as Namespace[]}>
      <SessionGate>
        <AppFrame>{children}</AppFrame>
        <Toaster />
      </SessionGate>
    </Messages>
  );
}
