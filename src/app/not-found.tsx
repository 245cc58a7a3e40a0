import type { ReactNode } from "react";
import { NotFound } from "@/ui/shell/not-found";

export default function NotFoundPage(): ReactNode {
  return <NotFound />;
}
