"use client";

import { createContext, type ReactNode, use } from "react";
import { DEFAULT_ORGANISATION, type Organisation } from "@/contract/organisation";

const OrganisationContext = createContext(DEFAULT_ORGANISATION);

type ProviderProps = { organisation: Organisation; children: ReactNode };

export function OrganisationProvider({ organisation, children }: ProviderProps): ReactNode {
  return <OrganisationContext value={organisation}>{children}</OrganisationContext>;
}

/** The organisation's name, logo and help line. It works on every page, and makes no request. */
export function useOrganisation(): Organisation {
  return use(OrganisationContext);
}
