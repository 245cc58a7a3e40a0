import type { ReactNode } from "react";
import { Messages } from "@/ui/shell/messages";
import { DemoFrame } from "@/ui/work-sessions/demo-frame";

export default function DemoLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <Messages namespaces={["workSessions"]}>
      <DemoFrame>{children}</DemoFrame>
    </Messages>
  );
}
