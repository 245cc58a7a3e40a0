import { scaleLinear } from "d3-scale";
import type { NewReading } from "@/contract/work-sessions/inputs";
import { acknowledgeAlert } from "@/core/work-sessions/alerts";
import { addMarker } from "@/core/work-sessions/markers";
import { addMessage } from "@/core/work-sessions/messages";
import { setBounds } from "@/core/work-sessions/metrics";
import { recordReadings } from "@/core/work-sessions/readings";
import type { Scope } from "@/core/work-sessions/scope";
import { createWorkSession, updateWorkSession } from "@/core/work-sessions/work-sessions";
import { addMs, DAY_MS, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { DEMO, PRIVATE_SAMPLES, type Sample } from "./samples";

const READINGS_PER_MINUTE = 3;

/** Gives the user some work sessions, and the admin a public demo. */
export async function seedWorkSessions(
  core: Core,
  { userId, adminId }: { userId: string; adminId: string },
): Promise<void> {
  for (const sample of PRIVATE_SAMPLES) await replay(core, userId, sample);
  await updateWorkSession(core, await replay(core, adminId, DEMO), { isDemo: true });
}

/** Uses the functions that requests use, with the clock turned back, so the alerts are real. */
async function replay(core: Core, userId: string, sample: Sample): Promise<Scope> {
  const start = addMs(core.clock.now(), -sample.daysAgo * DAY_MS);
  const timeOf = (minute: number): Date => addMs(start, minute * MINUTE_MS);
  const coreAt = (time: Date): Core => ({ ...core, clock: { now: () => time } });

  const { id } = await createWorkSession(coreAt(start), userId, sample.settings);
  const scope = { userId, workSessionId: id };
  for (const metric of sample.metrics) {
    await setBounds(coreAt(start), scope, metric);
    const { alerts } = await recordReadings(coreAt(start), scope, inventReadings(metric, timeOf));
    const dealtWith = alerts.find(({ side }) => side === "lower");
    if (dealtWith)
      await acknowledgeAlert(coreAt(addMs(dealtWith.at, MINUTE_MS)), scope, dealtWith.id);
  }
  for (const [minute, label] of sample.markers)
    await addMarker(coreAt(timeOf(minute)), scope, { label });
  for (const [minute, role, text] of sample.messages)
    await addMessage(coreAt(timeOf(minute)), scope, { role, text });
  return scope;
}

function inventReadings(
  { name, course, noise }: Sample["metrics"][number],
  timeOf: (minute: number) => Date,
): NewReading[] {
  const minutes = course.map(([minute]) => minute);
  const follow = scaleLinear(
    minutes,
    course.map(([, value]) => value),
  );
  return Array.from({ length: Math.max(...minutes) * READINGS_PER_MINUTE + 1 }, (_, index) => {
    const minute = index / READINGS_PER_MINUTE;
    // Waves that never line up look like noise, and are the same at every seeding.
    const wobble = (Math.sin(index * 0.37) + Math.sin(index * 0.91) + Math.sin(index * 2.3)) / 3;
    return {
      name,
      at: timeOf(minute),
      value: Number((follow(minute) + noise * wobble).toFixed(2)),
    };
  });
}
