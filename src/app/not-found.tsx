"use client";

import { lazy, type ReactNode } from "react";

// Next.js sends this file with every page, so what it shows is loaded only when needed.
const NotFound = lazy(() => import("@/ui/shell/not-found"));

export default function NotFoundPage(): ReactNode {
  return <NotFound />;
}
