"use client";

import type { ReactNode } from "react";
import { Crashed } from "@/ui/shell/crashed";

export default function ErrorPage(): ReactNode {
  return (
    <main>
      <Crashed />
    </main>
  );
}
