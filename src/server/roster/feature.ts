import type { ServerFeature } from "@/server/feature";
import { exportRoster, importRosterFile, previewRosterFile } from "./routes";

export const roster = {
  routes: {
    "/api/roster/preview": { POST: previewRosterFile },
    "/api/roster/import": { POST: importRosterFile },
    "/api/roster/export": { GET: exportRoster },
  },
} satisfies ServerFeature;
