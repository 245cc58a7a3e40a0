import { and, asc, eq, gte, inArray } from "drizzle-orm";
import { toWebhookKind } from "@/contract/webhooks";
import { queueWebhookEvents } from "@/core/webhooks/queue";
import { addMs } from "@/platform/clock";
import { alerts } from "@/platform/db/schema/alerts";
import { users } from "@/platform/db/schema/users";
import { type Tx, takeLock } from "@/platform/db/transaction";
import type { Finding, Rule } from "./rule";

type AlertRow = typeof alerts.$inferSelect;

/**
 * Adds a finding to an existing alert. An open one shows its worst window. A closed one keeps what
 * the admin saw, and stays closed.
 */
async function extendEpisode(tx: Tx, alert: AlertRow, finding: Finding): Promise<void> {
  const later = finding.lastAt > alert.lastAt;
  const growth = finding.evidence.count - alert.evidence.count;
  const replacesEvidence = alert.status === "open" && (growth > 0 || (growth === 0 && later));
  if (!later && !replacesEvidence) return;
  await tx.db
    .update(alerts)
    .set({
      lastAt: later ? finding.lastAt : undefined,
      evidence: replacesEvidence ? finding.evidence : undefined,
    })
    .where(eq(alerts.id, alert.id));
}

/** Queues the webhooks of the alerts that this transaction has raised, under the lock on alerts. */
async function announceAlertsFrom(tx: Tx, firstId: number): Promise<void> {
  const { id: alertId, kind, firstAt, lastAt, evidence } = alerts;
  const subject = { id: users.id, email: users.email, username: users.username };
  const raised = await tx.db
    .select({ kind, alertId, subject, firstAt, lastAt, evidence })
    .from(alerts)
    .leftJoin(users, eq(users.id, alerts.userId))
    .where(gte(alertId, firstId));
  const events = raised.map(({ kind, ...data }) => ({ type: toWebhookKind(kind), data }));
  await queueWebhookEvents(tx, events, tx.clock.now());
}

/**
 * Raises one alert for each episode: a run of findings on one subject with no gap above `quietMs`.
 */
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
  if (fresh.length === 0) return;
  const [{ insertId }] = await tx.db.insert(alerts).values(fresh);
  await announceAlertsFrom(tx, insertId);
}
