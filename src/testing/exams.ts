import { setManagers } from "@/core/groups/managers";
import { addMs, MINUTE_MS } from "@/platform/clock";
import { addGroup } from "./groups";
import type { TestApp, TestUser } from "./test-app";

type Options = {
  /** These users, or that many new ones. */
  pupils?: TestUser[] | number;
  name?: string;
  /** In minutes from now. */
  starts?: number;
  ends?: number;
  networks?: string[];
  appIds?: string[];
};

/** Long enough that the teacher stays signed in, however far a test moves the clock. */
const YEAR_SECONDS = 365 * 24 * 3600;

export const inMinutes = ({ clock }: TestApp, minutes: number) =>
  addMs(clock.now(), minutes * MINUTE_MS).toISOString();

/** A new class with a signed-in teacher, and an exam that by default runs for the next hour. */
export async function addExam(app: TestApp, options: Options = {}) {
  const { pupils: wanted = 1, name = "Biology", starts = 0, ends = 60, ...limits } = options;
  const pupils = typeof wanted === "number" ? [] : wanted;
  while (typeof wanted === "number" && pupils.length < wanted) {
    pupils.push(await app.addUser({ name: `Pupil ${pupils.length + 1}` }));
  }
  const teacher = await app.signedIn({ name: "Grace Whitfield" });
  const policy = { idleTimeoutSeconds: YEAR_SECONDS, absoluteTimeoutSeconds: YEAR_SECONDS };
  await addGroup(app.core, [teacher.user], { policy });
  const group = await addGroup(app.core, pupils);
  await setManagers(app.core, {}, group.id, [teacher.user.id]);

  const { exams } = teacher.api.manage;
  const times = { startsAt: inMinutes(app, starts), endsAt: inMinutes(app, ends) };
  const { id: examId } = await exams.create.mutate({
    groupId: group.id,
    name,
    ...times,
    ...limits,
  });
  const board = async () => (await exams.board.query({ examId })).items;
  return {
    examId,
    group,
    teacher,
    pupils: pupils as [TestUser, ...TestUser[]],
    exams,
    board,
    tileOf: async ({ id }: { id: string }) => (await board()).find(({ userId }) => userId === id),
    seatsOf: (...users: Array<{ id: string }>) => ({ examId, userIds: users.map(({ id }) => id) }),
  };
}
