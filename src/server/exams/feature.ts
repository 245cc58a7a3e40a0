import { removeOldExams } from "@/core/exams/cleanup";
import { exportOwnSeats } from "@/core/exams/own-data";
import { seedClass } from "@/core/exams/seed";
import type { ServerFeature } from "@/server/feature";
import { exportExamReport } from "./export";
import { ownSeatsOutput } from "./outputs";
import { manageExamsProcedures } from "./procedures";

export const exams = {
  procedures: { manage: { exams: manageExamsProcedures } },
  routes: { "/api/exams/report": { GET: exportExamReport } },
  cleanup: { exams: removeOldExams },
  userData: { exams: (core, userId) => ownSeatsOutput.parse(exportOwnSeats(core, userId)) },
  seed: seedClass,
} satisfies ServerFeature;
