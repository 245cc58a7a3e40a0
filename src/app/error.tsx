"use client";

import type { ReactNode } from "react";
import { Crashed } from "@/ui/shell/crashed";
import { PublicFrame } from "@/ui/shell/public-frame";

export default function ErrorPage(): ReactNode {
  return (
    <PublicFrame>
      <Crashed />
    </PublicFrame>
  );
}
