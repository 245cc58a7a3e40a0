import { recordPassedEndDates } from "@/core/users/end-dates";
import { SECOND_MS } from "@/platform/clock";
import { finishUserDeletions } from "@/platform/db/deleted-users";
import type { ServerFeature } from "@/server/feature";
import { adminUsersProcedures } from "./procedures";

export const users = {
  procedures: { admin: { users: adminUsersProcedures } },
  jobs: [
    { name: "record end dates", everyMs: 5 * SECOND_MS, shared: true, run: recordPassedEndDates },
    {
      name: "remove deleted users' data",
      everyMs: 5 * SECOND_MS,
      shared: true,
      run: (core, stop) => finishUserDeletions(core.db.driver, stop),
    },
  ],
  cleanup: { deletedUsers: (core) => finishUserDeletions(core.db.driver) },
} satisfies ServerFeature;
