import { extractText, getDocumentProxy } from "unpdf";
import { expect, test } from "vitest";
import { addMessage } from "@/core/work-sessions/messages";
import { useTestApp } from "@/testing/test-app";
import { refusalOf } from "@/testing/test-browser";
import { fillWorkSession, SETTINGS } from "@/testing/work-sessions";
import { readReport } from "./contents";
import { toBreakable } from "./typeface";

const app = useTestApp();

async function readPages({ base64 }) {
  const pdf = await getDocumentProxy(new Uint8Array(Buffer.from(base64, "base64")));
  return (await extractText(pdf)).text;
}

test("the report has every part, in any alphabet, over as many pages as it needs", async () => {
  const { api } = await app.signedIn();
  const purpose = "Señal de prueba, Έλεγχος θερμοκρασίας, Проверка печи";
  const { id } = await fillWorkSession(api, purpose);
  const lines = Array.from({ length: 150 }, (_, index) => `Step ${index} done.`);
  await api.session.messages.add.mutate({ id, role: "assistant", text: lines.join("\n") });
  await api.session.messages.add.mutate({ id, text: "before 漢字 after\u0007\u200d." });

  const file = await api.session.exportPDF.query({ id });
  expect(file.contentType).toBe("application/pdf");
  expect(file.filename).toMatch(/^work-session-[\w-]+\.pdf$/);
  const pages = await readPages(file);
  expect(pages.length).toBeGreaterThan(3);
  for (const [index, page] of pages.entries())
    expect(page).toContain(`Page ${index + 1} of ${pages.length}`);

  const text = pages.join("\n");
  const parts = [
    purpose,
    SETTINGS.limits,
    SETTINGS.ethics,
    "Type A",
    "3 readings from 850 to 950",
    "Door shut",
    "950, above 900",
  ];
  for (const part of [...parts, "before �� after.", "font lacks"]) expect(text).toContain(part);
  expect(text.match(/Step \d+ done\./g)).toEqual(lines);
});

test("a word of 10,000 characters is given places to break, and loses nothing", async () => {
  const { session } = (await app.signedIn()).api;
  const { id } = await session.create.mutate({ ...SETTINGS, limits: "Ж".repeat(10_000) });
  const text = (await readPages(await session.exportPDF.query({ id }))).join("");
  expect(text.match(/Ж/g)).toHaveLength(10_000);
  expect(toBreakable("Ж".repeat(10_000))).not.toMatch(/Ж{11}/);
});

test("it is written in the language and time zone that are asked for", async () => {
  const { api } = await app.signedIn();
  const { id } = await fillWorkSession(api);
  const file = await api.session.exportPDF.query({ id, locale: "es", timeZone: "Asia/Kolkata" });
  expect((await readPages(file)).join("\n")).toMatch(/2030, 0?5:30:01 heat 950, por encima de 900/);

  const refusal = await refusalOf(api.session.exportPDF.query({ id, timeZone: "Mars/Olympus" }));
  expect(refusal.details.field).toBe("timeZone");
});

test("one user's queue of exports does not hold up another user's", async () => {
  const finished = [];
  const [busy, other] = [await app.signedIn(), await app.signedIn()];
  async function exportFor({ api, user }) {
    await api.session.exportPDF.query(await api.session.create.mutate(SETTINGS));
    finished.push(user.id);
  }
  await Promise.all([busy, busy, busy, busy, other].map(exportFor));
  expect(finished.at(-1)).toBe(busy.user.id);
});

test("a conversation too long for one report keeps its latest messages", async () => {
  const { api, user } = await app.signedIn();
  const { id } = await api.session.create.mutate(SETTINGS);
  const scope = { userId: user.id, workSessionId: id };
  for (let index = 0; index < 12; index++) {
    await addMessage(app.core, scope, { role: "user", text: `${index}${"\n.".repeat(4900)}` });
  }
  const { messages, alerts } = await readReport(app.core, scope, { locale: "en", timeZone: "UTC" });
  expect([messages.complete, alerts.complete]).toEqual([false, true]);
  expect(messages.items.map(({ text }) => Number.parseInt(text, 10))).toEqual([
    2, 3, 4, 5, 6, 7, 8, 9, 10, 11,
  ]);
});
