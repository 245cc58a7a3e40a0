import type { TestBrowser } from "./test-browser";

type Api = TestBrowser["api"];

export const SETTINGS = {
  purpose: "Tune the kiln",
  limits: "Stay under 900 degrees",
  ethics: "Nobody works alone",
  plantProfile: "tipo_a",
} as const;

export function secondsIn(seconds: number): string {
  return new Date(Date.UTC(2030, 0, 1) + seconds * 1000).toISOString();
}

/** Readings with these values, one second apart. */
export function readingsOf(name: string, values: number[], firstSecond = 0) {
  return values.map((value, index) => ({ name, value, at: secondsIn(firstSecond + index) }));
}

/** A work session with a message, a marker, and a metric that has raised an alert. */
export async function fillWorkSession({ session }: Api, purpose: string = SETTINGS.purpose) {
  const { id } = await session.create.mutate({ ...SETTINGS, purpose });
  const message = await session.messages.add.mutate({ id, text: `Notes on: ${purpose}` });
  const marker = await session.markers.add.mutate({ id, label: "Door shut", at: secondsIn(1) });
  await session.metrics.setBounds.mutate({ id, name: "heat", lower: null, upper: 900 });
  const readings = readingsOf("heat", [850, 950, 870]);
  const { alerts } = await session.metrics.record.mutate({ id, readings });
  return { id, messageId: message.id, markerId: marker.id, alertId: alerts[0]!.id };
}
