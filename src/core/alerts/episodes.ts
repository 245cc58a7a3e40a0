import { and, asc, eq, inArray } from "drizzle-orm";
import { addMs } from "@/platform/clock";
import { alerts } from "@/platform/db/schema/alerts";
import { type Tx, takeLock } from "@/platform/db/transaction";
import type { Finding, Rule } from "./rule";

type AlertRow = typeof alerts.$inferSelect;

/** An open alert shows its worst window. A closed one keeps what the admin saw, and stays closed. */
async function extendEpisode(tx: Tx, alert: AlertRow, finding: Finding): Promise<void> {
  const later = finding.lastAt > alert.lastAt;
  const growth = finding.evidence.count - alert.evidence.count;
  const telling = alert.status === "open" && (growth > 0 || (growth === 0 && later));
  if (!later && !telling) return;
  await tx.db
    .update(alerts)
    .set({
      lastAt: later ? finding.lastAt : undefined,
      evidence: telling ? finding.evidence : undefined,
    })
    .where(eq(alerts.id, alert.id));
}

/** Raises an alert for each finding that is not part of an episode that already has one. */
export async function recordFindings(tx: Tx, rule: Rule, findings: Finding[]): Promise<void> {
  await takeLock(tx, "alerts");
  const { kind, quietMs } = rule;
  const subjects = findings.map(({ subject }) => subject);
  const earlier = await tx.db
    .select()
    .from(alerts)
    .where(and(eq(alerts.kind, kind), inArray(alerts.subject, subjects)))
    .orderBy(asc(alerts.lastAt));
  const latest = new Map(earlier.map((alert) => [alert.subject, alert]));

  const fresh: Array<typeof alerts.$inferInsert> = [];
  for (const finding of findings.toReversed()) {
    const alert = latest.get(finding.subject);
    const continues = alert && finding.firstAt <= addMs(alert.lastAt, quietMs);
    if (continues) await extendEpisode(tx, alert, finding);
    else fresh.push({ ...finding, kind });
  }
  if (fresh.length > 0) await tx.db.insert(alerts).values(fresh);
}
