import { type Bench, USERS } from "../lib/bench";
import { byCookie, runEach } from "../lib/load";
import { figure, median, type Row } from "../lib/report";
import { browserOf } from "../lib/site";
import { CONNECTIONS, describeSpeed, takeTurns, toContender } from "../lib/turns";

const PUPILS = 500;
const TURNS = { rounds: 31, seconds: 0.5 };

async function timeMs(action: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

export async function run(bench: Bench): Promise<Row[]> {
  const site = await bench.site(USERS, "exams");
  // An earlier run on a kept database has left its class behind.
  await site.sql.query("DELETE FROM exams");
  await site.sql.query("DELETE FROM user_groups");
  await site.sql.query("UPDATE users SET exams = NULL, `groups` = NULL WHERE `groups` IS NOT NULL");
  const server = await site.start({ pages: false });
  const [pupils, others] = [await site.people(PUPILS), await site.people(PUPILS)];
  const { admin, manage } = browserOf(server, await site.admin()).api;
  const { id: groupId } = await admin.groups.create.mutate({ name: "Year 9" });
  await admin.groups.addMembers.mutate({ groupId, userIds: pupils.map(({ id }) => id) });
  const endsAt = new Date(Date.now() + 3_600_000).toISOString();
  const exam = { groupId, name: "Maths", endsAt, networks: ["10.0.0.0/8", "127.0.0.1"] };
  const { id: examId } = await manage.exams.create.mutate(exam);

  const checks = byCookie("/auth/verify", pupils);
  const seatingMs = await timeMs(() => runEach(server.port, CONNECTIONS, checks));
  const { items } = await manage.exams.board.query({ examId });
  const seated = items.filter(({ status }) => status === "seated").length;
  if (seated !== PUPILS) throw new Error(`${seated} pupils are seated, not ${PUPILS}.`);
  const boardMs: number[] = [];
  for (let turn = 0; turn < 31; turn++) {
    boardMs.push(await timeMs(() => manage.exams.board.query({ examId })));
  }
  const [inExam, plain] = await takeTurns(
    bench,
    [toContender(server, checks), toContender(server, byCookie("/auth/verify", others))],
    TURNS,
  );
  return [
    { measure: `${PUPILS} pupils take their seats`, result: `${figure(seatingMs)} ms` },
    {
      measure: `The board of ${PUPILS} pupils`,
      result: `median ${figure(median(boardMs))} ms`,
      target: "under 100 ms",
      met: median(boardMs) < 100,
    },
    { measure: "`/auth/verify` in no exam or group", result: describeSpeed(plain) },
    { measure: "`/auth/verify` from a seat", result: describeSpeed(inExam) },
  ];
}
