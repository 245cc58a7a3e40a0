import { expect, test } from "vitest";
import { useTestApp } from "@/testing/test-app";
import { fillWorkSession, readingsOf, SETTINGS } from "@/testing/work-sessions";

const app = useTestApp();

test("the download holds each of the user's work sessions whole, and nobody else's", async () => {
  await fillWorkSession((await app.signedIn()).api);
  const { api, fetch } = await app.signedIn();
  const empty = await api.session.create.mutate(SETTINGS);
  app.clock.advance(1000);
  const { id, messageId, markerId, alertId } = await fillWorkSession(api, 'A "quoted"\nЯ 🙂');
  const readings = readingsOf("flow", [...Array(1234).keys()]);
  await api.session.metrics.record.mutate({ id, readings });

  const { workSessions } = await (await fetch("/api/account/export")).json();
  expect(workSessions).toMatchObject([
    {
      ...(await api.session.get.query({ id })),
      messages: [{ id: messageId }],
      markers: [{ id: markerId }],
      alerts: [{ id: alertId }],
      metrics: [
        { name: "heat", upper: 900 },
        { name: "flow", readings: readings.map(({ name, ...reading }) => reading).reverse() },
      ],
    },
    { ...empty, messages: [], markers: [], alerts: [], metrics: [] },
  ]);
});
