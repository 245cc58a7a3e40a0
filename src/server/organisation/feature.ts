import { LOGO_PATH } from "@/contract/organisation";
import { MINUTE_MS } from "@/platform/clock";
import type { ServerFeature } from "@/server/feature";
import { findCurrentLogo, serveLogo } from "./logo-route";
import { adminOrganisationProcedures } from "./procedures";

export const organisation = {
  procedures: { admin: { organisation: adminOrganisationProcedures } },
  routes: { [LOGO_PATH]: { GET: serveLogo } },
  // So that a node which has served no page yet still has the name and logo during an outage.
  jobs: [
    { name: "read the organisation", everyMs: MINUTE_MS, atStart: true, run: findCurrentLogo },
  ],
} satisfies ServerFeature;
