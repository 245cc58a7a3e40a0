import { expect, test } from "vitest";
import { deliverQueuedMail } from "@/core/mail/delivery";
import { MINUTE_MS } from "@/platform/clock";
import { queueTestMail } from "@/testing/mail";
import { useTestApp } from "@/testing/test-app";
import { checkDatabase } from "./check-database";

const app = useTestApp({ mail: true, env: { LOG_LEVEL: "error" } });

async function deliverAndCheck() {
  await deliverQueuedMail(app.core);
  const findings = await checkDatabase(app.core.config, [app.databaseUrl], app.clock);
  return findings.find(({ topic }) => topic === "outbox");
}

test("names the cause of a pause for as long as it lasts", async () => {
  app.inbox.replies.DATA = () => "554 5.2.252 SendAsDenied";
  await queueTestMail(app.core, "a@example.org", "b@example.org");
  expect(await deliverAndCheck()).toMatchObject({
    status: "warning",
    text: expect.stringMatching(/2 waiting.*554 5\.2\.252 SendAsDenied/),
  });

  app.inbox.replies.DATA = undefined;
  app.clock.advance(MINUTE_MS);
  expect(await deliverAndCheck()).toBeUndefined();
});
