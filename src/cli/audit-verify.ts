import { type ChainHead, type ChainReport, verifyAuditChain } from "@/core/audit/verify";
import { withCore } from "./core";

export async function run({ head, json }: { head?: ChainHead; json?: boolean }): Promise<void> {
  const report = await withCore((core) => verifyAuditChain(core, head));
  console.log(json ? JSON.stringify(report) : describeReport(report));
  if (!report.intact) process.exitCode = 1;
}

function describeReport(report: ChainReport): string {
  if (report.intact) {
    const summary = `The audit log is intact (events: ${report.events}).`;
    if (report.head.sequence === 0) return summary;
    return `${summary}\nKeep this elsewhere, to detect a rollback later: --head ${report.head.sequence}:${report.head.hash}`;
  }
  switch (report.problem) {
    case "ends_edited":
      return "The audit log is broken: the record of its first and last events was changed.";
    case "edited":
      return `The audit log is broken: event ${report.sequence} (row ${report.eventId}) was changed.`;
    case "missing":
      return `The audit log is broken: event ${report.sequence} is missing.`;
    case "outside_chain":
      return `The audit log is broken: row ${report.eventId} is not part of the chain.`;
    case "copied":
      return `The audit log is broken: row ${report.eventId} is a copy of a present or removed event.`;
    case "kept_head_differs":
      return `The audit log does not hold the kept event ${report.sequence}: it was rolled back, restored or replaced.`;
  }
}
