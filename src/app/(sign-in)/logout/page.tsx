import type { ReactNode } from "react";
import { ConfirmSignOutPage } from "@/ui/oidc/confirm-sign-out-page";
import { Messages } from "@/ui/shell/messages";

export default function Page(): ReactNode {
  return (
    <Messages namespaces={["oidc"]}>
      <ConfirmSignOutPage />
    </Messages>
  );
}
