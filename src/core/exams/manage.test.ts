import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { changeMemberships } from "@/core/groups/change-memberships";
import { groupsTransaction } from "@/core/groups/records";
import { deleteUser } from "@/core/users/edit";
import { getUser } from "@/core/users/records";
import { DAY_MS, MINUTE_MS } from "@/platform/clock";
import { runCleanup } from "@/server/cleanup";
import { addExam, inMinutes } from "@/testing/exams";
import { addGroup } from "@/testing/groups";
import { addGuardedApp } from "@/testing/guarded-app";
import { useTestApp } from "@/testing/test-app";
import { reasonOf, refusalOf, SAFARI_ON_IPHONE } from "@/testing/test-browser";

const app = useTestApp();
const PHONE = { ip: "198.51.100.7", userAgent: SAFARI_ON_IPHONE };

const pass = (minutes: number) => app.clock.advance(minutes * MINUTE_MS);
const at = (minutes: number) => inMinutes(app, minutes);
const isInExam = async ({ api }) => (await api.auth.status.query()).exam !== null;
const block = async (user) =>
  expect(await reasonOf(app.browser(PHONE).api.auth.login.mutate(user))).toBe("exam_locked");

describe("setting an exam", () => {
  test("refuses bad times, networks and apps, and names the cause", async () => {
    const { exams, group, examId } = await addExam(app, { starts: 600, ends: 660 });
    const create = (changes) =>
      refusalOf(
        exams.create.mutate({ groupId: group.id, name: "Maths", endsAt: at(60), ...changes }),
      );
    const problemOf = async (changes) => (await create(changes)).problems?.[0];
    expect(await problemOf({ endsAt: at(0) })).toMatchObject({
      path: "endsAt",
      code: "not_after_start",
    });
    expect(await problemOf({ startsAt: at(61) })).toMatchObject({ code: "not_after_start" });
    for (const network of ["school", "10.0.0.0/33", "10.1", "010.0.0.1", "fe80::1%eth0", ""]) {
      expect(await problemOf({ networks: [network] }), network).toMatchObject({
        path: "networks.0",
        code: "invalid_network",
      });
    }
    expect((await create({ appIds: ["none"] })).reason).toBe("not_found");
    expect(await create({ startsAt: at(1000), endsAt: at(1721) })).toMatchObject({
      reason: "exam_too_long",
      details: { maxHours: 12 },
    });
    expect(await reasonOf(exams.extend.mutate({ examId, endsAt: at(1321) }))).toBe("exam_too_long");
    expect(await reasonOf(exams.extend.mutate({ examId, endsAt: at(650) }))).toBe("invalid_input");
    expect((await exams.list.query()).items).toMatchObject([{ id: examId, state: "scheduled" }]);
  });

  test("offers the room's network, and the apps that the group can open", async () => {
    const { teacher, group } = await addExam(app);
    const own = await addGuardedApp(app, { groupIds: [group.id] });
    const foreign = await addGuardedApp(app, { groupIds: [(await addGroup(app.core)).id] });
    const from = (ip) => teacher.copy({ ip }).api.manage.exams.choices.query({ groupId: group.id });
    expect((await from("192.168.4.23")).network).toBe("192.168.4.0/24");
    expect((await from("203.0.113.9")).network).toBe("203.0.113.9");
    const { network, apps } = await from("2001:db8:1:2::9");
    expect(network).toBe("2001:db8:1:2::/64");
    expect([own, foreign].map(({ id }) => apps.some((one) => one.id === id))).toEqual([
      true,
      false,
    ]);
  });

  test("an overlap for one person is refused by every route, naming the other exam", async () => {
    const first = await addExam(app, { name: "Latin" });
    const [pupil] = first.pupils;
    const second = await addExam(app, { name: "Greek", pupils: [pupil], starts: 60, ends: 90 });
    const third = await addExam(app, { starts: 10, ends: 20 });
    const naming = (exam) => ({ reason: "exam_overlap", details: { name: "Pupil 1", exam } });
    const overlapping = { groupId: second.group.id, name: "Art", startsAt: at(30), endsAt: at(40) };
    expect(await refusalOf(second.exams.create.mutate(overlapping))).toMatchObject(naming("Latin"));
    expect(await refusalOf(first.exams.extend.mutate({ ...first, endsAt: at(61) }))).toMatchObject(
      naming("Greek"),
    );
    const extra = { ...first.seatsOf(pupil), minutes: 1 };
    expect(await refusalOf(first.exams.setExtraTime.mutate(extra))).toMatchObject(naming("Greek"));
    await expect(third.group.add(pupil)).rejects.toMatchObject(naming("Latin"));

    // A roster's sync must not fail for it.
    const joining = [
      { user: await getUser(app.core, pupil), joins: [third.group.name], leaves: [] },
    ];
    await groupsTransaction(app.core, (tx) => changeMemberships(tx, {}, joining));
    expect((await third.tileOf(pupil))?.status).toBe("excused");
    const back = { ...third.seatsOf(pupil), excused: false };
    expect(await refusalOf(third.exams.excuse.mutate(back))).toMatchObject(naming("Latin"));
    await first.exams.end.mutate(first);
    expect(await third.exams.excuse.mutate(back)).toEqual({ changed: 1 });
  });

  test("of two that overlap and are set at once, one is refused", async () => {
    const first = await addExam(app, { starts: 100, ends: 110 });
    const second = await addExam(app, { pupils: first.pupils, starts: 120, ends: 130 });
    const outcomes = await Promise.allSettled(
      [first, second].map(({ exams, group }) =>
        exams.create.mutate({ groupId: group.id, name: "Art", endsAt: at(30) }),
      ),
    );
    expect(outcomes.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  });

  test("one of a long series locks in its turn, and a cancelled one never", async () => {
    const { exams, group, pupils, examId } = await addExam(app, { starts: 1, ends: 2 });
    for (let day = 1; day <= 22; day++) {
      await exams.create.mutate({
        groupId: group.id,
        name: `Day ${day}`,
        startsAt: at(day * 1440),
        endsAt: at(day * 1440 + 60),
      });
    }
    await exams.end.mutate({ examId });
    expect((await exams.board.query({ examId })).exam.state).toBe("cancelled");
    pass(1);
    expect(await isInExam(await app.signIn(pupils[0]))).toBe(false);
    pass(21 * 1440);
    await runCleanup(app.core);
    pass(1440);
    expect((await (await app.signIn(pupils[0])).api.auth.status.query()).exam?.name).toBe("Day 22");
  });
});

describe("a manager", () => {
  test("releases seats: the old browsers are out, and the next ones take them", async () => {
    const exam = await addExam(app, { pupils: 3 });
    const [ana, ben] = exam.pupils;
    const desks = [await app.signIn(ana), await app.signIn(ben)];
    const stranger = await app.signedIn();
    expect(await reasonOf(exam.exams.release.mutate(exam.seatsOf(ana, stranger.user)))).toBe(
      "not_found",
    );
    expect(await exam.exams.release.mutate(exam.seatsOf(...exam.pupils))).toEqual({ changed: 2 });
    for (const { api } of desks)
      expect((await api.auth.status.query()).ended?.reason).toBe("exam_released");
    await app.signIn(ana, PHONE);
    expect(await reasonOf(desks[0].api.auth.login.mutate(ana))).toBe("exam_locked");
    expect((await exam.tileOf(ana))?.seat).toMatchObject({ browser: "Safari", address: PHONE.ip });
  });

  test("gives extra time, which counts from an extended end and stops with the exam", async () => {
    const exam = await addExam(app, { pupils: 2, ends: 20 });
    const desks = await Promise.all(exam.pupils.map((pupil) => app.signIn(pupil)));
    const locked = () => Promise.all(desks.map(isInExam));
    const extra = (minutes) =>
      exam.exams.setExtraTime.mutate({ ...exam.seatsOf(exam.pupils[0]), minutes });
    expect(await reasonOf(extra(701))).toBe("exam_too_long");
    await extra(15);
    await exam.exams.extend.mutate({ ...exam, endsAt: at(30) });
    app.clock.advance(30 * MINUTE_MS - 1);
    expect(await locked()).toEqual([true, true]);
    app.clock.advance(1);
    expect(await locked()).toEqual([true, false]);
    expect((await exam.board()).map(({ status }) => status)).toEqual(["seated", "finished"]);
    await exam.exams.end.mutate(exam);
    expect(await locked()).toEqual([false, false]);
    expect(await reasonOf(extra(20))).toBe("exam_over");
  });

  test("who locks a pupil again after their time ends the session that began meanwhile", async () => {
    await app.setPolicy({ maxBrowserSessions: null });
    const exam = await addExam(app, { pupils: 2, ends: 10 });
    const [ana, ben] = exam.pupils;
    const desk = await app.signIn(ana);
    await exam.exams.setExtraTime.mutate({ ...exam.seatsOf(ben), minutes: 30 });
    pass(11);
    const phone = await app.signIn(ana, PHONE);
    await exam.exams.setExtraTime.mutate({ ...exam.seatsOf(ana), minutes: 30 });
    expect([await phone.api.auth.me.query(), await isInExam(desk)]).toEqual([null, true]);
  });
});

describe("the board", () => {
  test("puts first what needs the teacher, and lets them mark it as seen", async () => {
    const exam = await addExam(app, { pupils: 7 });
    const [seated, absent, quiet, blocked, first, second, excused] = exam.pupils;
    await app.signIn(quiet);
    pass(3);
    await app.signIn(seated, { ip: "192.0.2.10" });
    await app.signIn(blocked);
    await block(blocked);
    await block(blocked);
    await (await app.signIn(first)).api.auth.login.mutate(second);
    await exam.exams.excuse.mutate(exam.seatsOf(excused));

    const shared = (name) => ({ needsAttention: true, sharesBrowserWith: [name] });
    expect(await exam.board()).toMatchObject([
      {
        userId: blocked.id,
        status: "blocked",
        blocked: { cause: "seat", count: 2, os: "iOS", address: PHONE.ip },
      },
      { userId: first.id, quiet: { signedOut: true }, ...shared(second.name) },
      { userId: second.id, status: "seated", ...shared(first.name) },
      { userId: quiet.id, status: "quiet", quiet: { since: at(-3), signedOut: false } },
      { userId: absent.id, status: "not_here", seat: null },
      {
        userId: seated.id,
        status: "seated",
        seat: { browser: "Firefox", address: "192.0.2.10", since: at(0) },
      },
      { userId: excused.id, status: "excused" },
    ]);
    await exam.exams.dismiss.mutate(exam.seatsOf(blocked, first, second));
    expect((await exam.board()).filter(({ needsAttention }) => needsAttention)).toEqual([]);
    await block(blocked);
    expect((await exam.board())[0]).toMatchObject({ userId: blocked.id, blocked: { count: 1 } });
  });

  test("leaves out the pupils for a caller who has them, until one changes", async () => {
    const { exams, examId, pupils } = await addExam(app);
    const { version: knownVersion } = await exams.board.query({ examId });
    expect(await exams.board.query({ examId, knownVersion })).toMatchObject({
      version: knownVersion,
      items: [],
    });
    await app.signIn(pupils[0]);
    expect((await exams.board.query({ examId, knownVersion })).items).toHaveLength(1);
  });
});

describe("the report", () => {
  async function holdExam() {
    const pupils = [await app.addUser({ name: "=Ana" }), await app.addUser({ name: "Ben" })];
    const exam = await addExam(app, { pupils });
    const start = at(0);
    await app.signIn(pupils[0]);
    pass(10);
    await block(pupils[0]);
    await exam.exams.release.mutate(exam.seatsOf(pupils[0]));
    const phone = await app.signIn(pupils[0], PHONE);
    await phone.api.auth.logout.mutate();
    await phone.api.auth.login.mutate(pupils[0]);
    pass(10);
    await exam.exams.end.mutate(exam);
    await phone.api.auth.logout.mutate();
    return { ...exam, start };
  }

  test("has each pupil's times, blocked attempts and releases, and by whom", async () => {
    const { exams, examId, start } = await holdExam();
    const { events, items } = await exams.report.query({ examId });
    const by = { by: "Grace Whitfield", address: null };
    expect(events).toMatchObject([
      { kind: "exam.created", ...by },
      { kind: "exam.ended", ...by },
    ]);
    expect(items).toMatchObject([
      {
        ...{
          attendance: "present",
          firstSeatedAt: start,
          endsAt: at(0),
          blockedCount: 1,
          releaseCount: 1,
        },
        events: [
          { kind: "exam.seated", browser: "Firefox" },
          { kind: "exam.blocked", cause: "seat", address: PHONE.ip, at: at(-10) },
          { kind: "exam.released", ...by },
          { kind: "exam.seated", browser: "Safari" },
          { kind: "session.logout" },
          { kind: "exam.returned" },
        ],
      },
      { name: "Ben", attendance: "absent", events: [] },
    ]);
  });

  test("stays readable after a flood of attempts, and counts them all", async () => {
    const exam = await addExam(app, { networks: ["192.0.2.0/24"], ends: 600 });
    const [pupil] = exam.pupils;
    const outside = (await app.signIn(pupil, { ip: "192.0.2.10" })).copy(PHONE);
    for (let minute = 0; minute < 205; minute++) {
      await outside.api.auth.me.query();
      pass(1);
    }
    await exam.exams.release.mutate(exam.seatsOf(pupil));
    const [item] = (await exam.exams.report.query(exam)).items;
    expect(item).toMatchObject({ blockedCount: 205, omittedEvents: 6 });
    expect(item.events.at(-1).kind).toBe("exam.released");
  });

  test("is CSV for the group's managers alone, and keeps a name from being a formula", async () => {
    const { teacher, examId, start, pupils } = await holdExam();
    const path = `/api/exams/report?examId=${examId}`;
    expect(
      parse(await (await teacher.fetch(path)).text(), { columns: true, bom: true }),
    ).toMatchObject([
      {
        name: "'=Ana",
        seated_at: start,
        blocked_attempts: "1",
        releases: "1",
        released_by: "Grace Whitfield",
      },
      { name: "Ben", attendance: "absent", seated_at: "" },
    ]);
    expect((await app.eventsOf(teacher.user)).at(-1)?.kind).toBe("exam.report_exported");
    const others = [app.browser(), await app.signIn(pupils[1]), (await addExam(app)).teacher];
    expect(await Promise.all(others.map(async ({ fetch }) => (await fetch(path)).status))).toEqual([
      401, 403, 404,
    ]);
  });

  test("is in a pupil's own data, loses a deleted one, and goes with the audit trail", async () => {
    await app.setPolicy({ auditRetentionDays: 30 });
    const { exams, examId, pupils } = await holdExam();
    const own = await (await (await app.signIn(pupils[0])).fetch("/api/account/export")).json();
    expect(own.exams).toMatchObject([{ examId, name: "Biology", address: PHONE.ip }]);
    await deleteUser(app.core, {}, pupils[1].id);
    app.clock.advance(29 * DAY_MS);
    await runCleanup(app.core);
    expect((await getUser(app.core, pupils[0])).exams).toBeNull();
    expect((await exams.report.query({ examId })).items).toMatchObject([{ blockedCount: 1 }]);
    app.clock.advance(2 * DAY_MS);
    await runCleanup(app.core);
    expect(await reasonOf(exams.report.query({ examId }))).toBe("not_found");
  });
});
