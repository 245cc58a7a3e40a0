import type { ReactNode } from "react";
import { AdminFrame } from "@/ui/shell/admin-frame";

export default function AdminLayout({ children }: { children: ReactNode }): ReactNode {
  return <AdminFrame>{children}</AdminFrame>;
}
