"use client";

import type { ReactNode } from "react";
import type { BrowserLabel } from "@/contract/sign-in";
import { useNameClient } from "@/ui/kit/client-name";

type PlaceProps = { place: BrowserLabel & { address: string | null }; stacked?: boolean };

/** A browser and its IP address. */
export function Place({ place, stacked }: PlaceProps): ReactNode {
  const nameClient = useNameClient();
  return (
    <span>
      {nameClient(place)}
      {stacked ? <br /> : " · "}
      <span translate="no" className="inline-block max-w-full tabular-nums">
        {place.address}
      </span>
    </span>
  );
}
