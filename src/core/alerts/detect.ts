import { addMs, HOUR_MS, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { anomalyScans } from "@/platform/db/schema/alerts";
import { transaction } from "@/platform/db/transaction";
import { recordFindings } from "./episodes";
import { findAnomaly, groupBySubject } from "./rule";
import { SIGN_IN_RULES } from "./sign-in-rules";
import { recordTokenIps } from "./token-ips";
import { TOKEN_RULES } from "./token-rules";

/**
 * How far each scan overlaps the one before. Rows do not commit in the order of their ids or times,
 * nodes' clocks differ, and a folded row's count grows for a minute.
 */
const LATENESS_MS = 3 * MINUTE_MS;
const FIRST_SCAN_MS = HOUR_MS;

/** Scans for anomalies once. It can be repeated, and run on several nodes at once, without harm. */
export async function detectAnomalies(core: Core): Promise<void> {
  const now = core.clock.now();
  const [last] = await core.db.select().from(anomalyScans);
  const lastMs = last?.scannedAt.getTime() ?? now.getTime() - FIRST_SCAN_MS;
  const from = new Date(Math.min(lastMs, now.getTime()));
  const since = addMs(from, -LATENESS_MS);

  // The access log is too large to reread the whole overlap. Each span is read twice: at once, and
  // again when its late rows have arrived.
  await recordTokenIps(core, from, now);
  await recordTokenIps(core, since, addMs(now, -LATENESS_MS));

  for (const rule of [...SIGN_IN_RULES, ...TOKEN_RULES]) {
    const signals = await rule.load(core, addMs(since, -rule.windowMs));
    const findings = groupBySubject(signals).flatMap((own) => findAnomaly(rule, own, since) ?? []);
    if (findings.length > 0) await transaction(core, (tx) => recordFindings(tx, rule, findings));
  }

  const scan = { id: 1, scannedAt: now };
  await core.db.insert(anomalyScans).values(scan).onDuplicateKeyUpdate({ set: scan });
}
