import type { ReactNode } from "react";
import { Messages } from "@/ui/shell/messages";
import { PublicFrame } from "@/ui/shell/public-frame";

export default function SignInLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <Messages namespaces={["signIn", "factors"]}>
      <PublicFrame>{children}</PublicFrame>
    </Messages>
  );
}
