"use client";

import type { ReactNode } from "react";
import type { BrowserLabel } from "@/contract/sign-in";
import { useNameClient } from "@/ui/kit/client-name";

/** A browser and its IP address. */
export function Place({ place }: { place: BrowserLabel & { address: string | null } }): ReactNode {
  const nameClient = useNameClient();
  return (
    <span>
      {nameClient(place)} ·{" "}
      <span translate="no" className="inline-block max-w-full tabular-nums">
        {place.address}
      </span>
    </span>
  );
}
