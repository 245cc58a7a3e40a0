import { readFile } from "node:fs/promises";
import { expect, expectAccessible, signIn, test } from "./fixtures";
import { startGuardedApp } from "./guarded-app";
import { expectAccessibleInBothThemes, FIREFOX_ON_WINDOWS, submitLogin } from "./sign-in-steps";

test("a pupil is seated, blocked elsewhere, seen on the board, released and moved", async ({
  portero,
  openPage,
  page: teacher,
}) => {
  const [asTeacher, ana] = portero.seeded.others;
  const quiz = await startGuardedApp(portero, "Cell test");
  const [desk, laptop] = [await openPage(), await openPage({ userAgent: FIREFOX_ON_WINDOWS })];
  const dialog = teacher.getByRole("dialog");
  const tileIn = (section: string, name = "Ana Ruiz") =>
    teacher.getByRole("region", { name: section }).getByRole("listitem").filter({ hasText: name });

  await test.step("the teacher starts an exam for this room and one app", async () => {
    await signIn(teacher, portero, asTeacher);
    await teacher.goto("/");
    await teacher.getByRole("link", { name: "Exams" }).click();
    await teacher.getByRole("button", { name: "New exam" }).click();
    await dialog.getByLabel("Name of the exam").fill("Cells <b>1</b>");
    await dialog.getByLabel("Only from these networks").fill("lab");
    await dialog.getByRole("checkbox", { name: "Cell test" }).check();
    await dialog.getByRole("button", { name: "Start the exam" }).click();
    await expect(dialog.getByRole("alert")).toContainText("Each network must be an IP address");
    await dialog.getByLabel("Only from these networks").fill("127.0.0.0/8 ::1");
    await dialog.getByRole("button", { name: "This network" }).click();
    await expect(dialog.getByLabel("Only from these networks")).toHaveValue(/^127\S+ ::1 \S+$/);
    await expectAccessible(teacher);
    await dialog.getByRole("button", { name: "Start the exam" }).click();
    await expect(teacher.getByRole("heading", { level: 1 })).toHaveText("Cells <b>1</b>");
    await expect(tileIn("Not here yet")).toBeVisible();
  });

  await test.step("the pupil is told of the exam, and seated in the app", async () => {
    await desk.goto(quiz.url);
    await submitLogin(desk, ana);
    await expect(desk.getByRole("heading")).toContainText("You are in an exam until");
    await expect(desk.getByText("Your teacher sees your browser")).toBeVisible();
    await expectAccessible(desk);
    await desk.getByRole("button", { name: "Continue" }).click();
    await expect(desk.getByRole("heading")).toHaveText("Cell test for Ana Ruiz");
    await expect(desk.getByRole("alert")).toContainText("You are in an exam until");
    await desk.getByRole("button", { name: "Close" }).click();
    await expect(tileIn("Seated")).toContainText("Chrom");
    await expect(teacher.getByText("1 of 4 seated")).toBeVisible();
  });

  await test.step("a second browser is blocked, which the board shows first", async () => {
    await laptop.goto(quiz.url);
    await submitLogin(laptop, ana);
    await expect(
      laptop.getByText("another browser holds your seat. Ask your teacher."),
    ).toBeVisible();
    await expect(laptop.getByRole("button", { name: "Force connection here" })).toHaveCount(0);
    await expect(tileIn("Needs you")).toContainText(/Blocked attempt.*Firefox on Windows/);
    await expectAccessibleInBothThemes(teacher);
  });

  await test.step("the teacher releases the seat, and the pupil moves", async () => {
    await tileIn("Needs you").getByRole("button", { name: "Release the seat of Ana Ruiz" }).click();
    await dialog.getByRole("button", { name: "Release" }).click();
    await expect(desk.getByRole("alertdialog")).toContainText("Your teacher released your seat");
    await submitLogin(laptop, ana);
    await laptop.getByRole("button", { name: "Continue" }).click();
    await expect(laptop.getByRole("heading")).toHaveText("Cell test for Ana Ruiz");
    await expect(tileIn("Seated")).toContainText("Firefox on Windows");
    await laptop.goto("/");
    await expect(laptop.getByText("“Cells <b>1</b>” is tied to this browser.")).toBeVisible();
  });

  await test.step("the teacher gives extra time, excuses the absent and extends the exam", async () => {
    await teacher.getByRole("button", { name: "Actions for Ana Ruiz" }).click();
    await teacher.getByRole("menuitem", { name: "Extra time" }).click();
    await dialog.getByLabel("Extra minutes").fill("20");
    await dialog.getByRole("button", { name: "Save" }).click();
    await expect(tileIn("Seated")).toContainText("+20 min");
    await teacher.getByRole("checkbox", { name: "Select all: Not here yet" }).check();
    await teacher.getByRole("button", { name: "Excuse", exact: true }).click();
    await dialog.getByRole("button", { name: "Excuse" }).click();
    await expect(tileIn("Excused", "Ben Adeyemi")).toBeVisible();
    await teacher.getByRole("button", { name: "Extend" }).click();
    await teacher.getByRole("menuitem", { name: "By 30 minutes" }).click();
    await expect(teacher.getByText(/^(89|90) minutes left$/)).toBeVisible();
  });

  await test.step("the end signs nobody out, and leaves a report", async () => {
    await teacher.getByRole("button", { name: "End the exam" }).click();
    await dialog.getByRole("button", { name: "End the exam" }).click();
    await teacher.getByRole("link", { name: "Report" }).click();
    await expect(teacher.getByRole("row", { name: "Ana Ruiz" })).toContainText(
      /Seated.*Blocked: another browser.*Seat released by Grace Whitfield.*Seated/,
    );
    await expectAccessible(teacher);
    const download = teacher.waitForEvent("download");
    await teacher.getByRole("link", { name: "Export CSV" }).click();
    expect(await readFile(await (await download).path(), "utf8")).toContain("Ana Ruiz,ana,present");
    await laptop.goto(quiz.url);
    await expect(laptop.getByRole("heading")).toHaveText("Cell test for Ana Ruiz");
  });
  await Promise.all([desk, laptop].map((page) => page.close()));
  quiz.stop();
});
