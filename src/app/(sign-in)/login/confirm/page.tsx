import type { ReactNode } from "react";
import { ConfirmSignInPage } from "@/ui/oidc/confirm-sign-in-page";
import { Messages } from "@/ui/shell/messages";

export default function Page(): ReactNode {
  return (
    <Messages namespaces={["oidc", "shell"]}>
      <ConfirmSignInPage />
    </Messages>
  );
}
