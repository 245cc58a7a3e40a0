import { removeExpiredPasses } from "@/core/apps/passes";
import type { ServerFeature } from "@/server/feature";
import { CALLBACK_PATH, finishHandover, HANDOVER_PATH, handOver } from "./handover";
import { introspect } from "./introspect";
import { accountAppsProcedures, adminAppsProcedures } from "./procedures";
import { withErrorPage } from "./refusal-page";
import { serveNotAllowedPage, serveVerify } from "./verify";

export const apps = {
  procedures: { account: { apps: accountAppsProcedures }, admin: { apps: adminAppsProcedures } },
  routes: {
    "/auth/verify": { ANY: serveVerify },
    "/auth/not-allowed": { GET: serveNotAllowedPage },
    [HANDOVER_PATH]: { GET: withErrorPage(handOver) },
    [CALLBACK_PATH]: { GET: withErrorPage(finishHandover) },
    "/oauth/introspect": { POST: introspect },
  },
  cleanup: { appPasses: removeExpiredPasses },
} satisfies ServerFeature;
