import { SCIM_PATH } from "@/contract/scim";
import { exportOwnAttributes } from "@/core/scim/ownership";
import type { ServerFeature } from "@/server/feature";
import { ownAttributesOutput } from "./outputs";
import { serveScim } from "./routes";

export const scim = {
  routes: { [SCIM_PATH]: { ANY: serveScim }, [`${SCIM_PATH}/*`]: { ANY: serveScim } },
  userData: {
    directory: (core, userId) => ownAttributesOutput.parse(exportOwnAttributes(core, userId)),
  },
} satisfies ServerFeature;
