import type { ReactNode } from "react";
import { NoticePage } from "@/ui/exams/notice-page";
import { Messages } from "@/ui/shell/messages";

export default function Page(): ReactNode {
  return (
    <Messages namespaces={["exams"]}>
      <NoticePage />
    </Messages>
  );
}
