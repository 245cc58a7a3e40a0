import PQueue from "p-queue";
import { beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { shippedMigrations } from "@/platform/db/migration-files";
import { claimJobRun } from "@/platform/jobs";
import { type Inbox, openInbox } from "@/testing/inbox";
import { OIDC_CALLBACK } from "@/testing/oidc-client";
import { PASSWORD, type Person } from "@/testing/population";
import { type RunningPortero, runPortero } from "@/testing/portero-process";
import { reasonOf } from "@/testing/test-browser";
import {
  addPopulation,
  byCookie,
  byToken,
  joinAsNode,
  type Node,
  type Population,
  settingsFor,
  startNode,
  statusOf,
  tally,
  verify,
  visitor,
} from "./lib/deployment";
import { type Cluster, startCluster } from "./lib/galera";
import { addOidcAppAt } from "./lib/oidc-app";
import { suiteScope } from "./lib/scope";

describe("two nodes on a three-node Galera cluster", () => {
  const scope = suiteScope();
  let cluster: Cluster;
  let nodes: [RunningPortero, RunningPortero];
  let population: Population;
  let inbox: Inbox;
  let migrated: { code: number | null; stdout: string };

  const nodeFor = (turn: number) => nodes[turn % 2]!;
  const asAdmin = (node: Node) => byCookie(node, population.admin).api.admin;
  const race = <Result>(count: number, run: (node: Node, turn: number) => Promise<Result>) =>
    Promise.all(Array.from({ length: count }, (_, turn) => run(nodeFor(turn), turn)));

  beforeAll(async () => {
    cluster = await startCluster(scope);
    inbox = await openInbox();
    scope.defer(inbox.stop);
    const [a, b, c] = cluster;
    // Each prefers another database node, which is the worst case for conflicts and stale reads.
    [migrated, ...nodes] = await Promise.all([
      runPortero(["migrate"], settingsFor(scope, [c])),
      startNode(scope, { ...settingsFor(scope, [a, b, c]), SMTP_URL: inbox.url }),
      startNode(scope, { ...settingsFor(scope, [b, c, a]), SMTP_URL: inbox.url }),
    ]);
    population = await addPopulation(scope, c, 1100);
  });
  beforeEach(() => population.setPolicy());

  test("three processes that start together on an empty cluster migrate it once", async () => {
    expect(migrated.code).toBe(0);
    const printed = [migrated, ...nodes.map(({ output }) => output)].map(({ stdout }) => stdout);
    for (const { tag } of shippedMigrations()) {
      expect(printed.filter((text) => text.includes(tag))).toHaveLength(1);
    }
    for (const node of nodes) expect(await statusOf(visitor(node).fetch("/readyz"))).toBe(200);
  });

  test("of browsers that race for a seat in an exam, on both nodes, exactly one gets it", async () => {
    await population.setPolicy({ maxBrowserSessions: null });
    const pupils = population.take(8);
    const { api } = byCookie(nodes[0], population.admin);
    const { id: groupId } = await api.admin.groups.create.mutate({ name: "Year 9" });
    await api.admin.groups.addMembers.mutate({ groupId, userIds: pupils.map(({ id }) => id) });
    // Each pupil has a browser that is signed in on either node, and two more that are not yet.
    const browsers = pupils.map(() => [0, 1, 2, 3].map((turn) => visitor(nodeFor(turn))));
    const signIn = (index: number, turn: number) =>
      browsers[index]![turn]!.api.auth.login.mutate({
        email: pupils[index]!.email,
        password: PASSWORD,
      });
    for (const index of pupils.keys()) await race(2, (_, turn) => signIn(index, turn));
    const endsAt = new Date(Date.now() + 3_600_000).toISOString();
    const { id: examId } = await api.manage.exams.create.mutate({ groupId, name: "Maths", endsAt });

    for (const [index, own] of browsers.entries()) {
      // Half of the races are between sign-ins alone, which would otherwise always come second.
      const answers = await race(4, async (_, turn) => {
        if (turn < 2) return index % 2 === 0 && (await verify(own[turn]!)) === 200;
        return signIn(index, turn).then(
          () => true,
          (error) => error.data.reason !== "exam_locked",
        );
      });
      expect(tally(answers.map(String))).toEqual({ true: 1, false: 3 });
      expect(tally(await Promise.all(own.map(verify)))).toEqual({ 200: 1, 401: 3 });
    }
    const { items } = await api.manage.exams.report.query({ examId });
    const seatings = items.map(
      ({ events }) => events.filter(({ kind }) => kind === "exam.seated").length,
    );
    expect(tally(seatings)).toEqual({ 1: 8 });
  });

  test("none of 1,000 revocations on one node is followed by an accepted request on the other", async () => {
    type Way = [typeof byCookie | typeof byToken, (node: Node, person: Person) => Promise<unknown>];
    const ways: Way[] = [
      [byCookie, (node, person) => byCookie(node, person).api.auth.logout.mutate()],
      [
        byCookie,
        (node, { id }) => asAdmin(node).users.endAllSessions.mutate({ of: { userIds: [id] } }),
      ],
      [
        byCookie,
        (node, { id }) => asAdmin(node).users.setActive.mutate({ userId: id, active: false }),
      ],
      [byToken, (node, person) => statusOf(byToken(node, person).post("/token/revoke"))],
      [
        byToken,
        (node, { id, number }) =>
          asAdmin(node).tokens.revoke.mutate({ userId: id, tokenId: number }),
      ],
    ];
    const outcomes = await new PQueue({ concurrency: 8 }).addAll(
      population.take(1000).map((person, turn) => async () => {
        const [holder, revoke] = ways[turn % ways.length]!;
        const elsewhere = holder(nodeFor(turn + 1), person);
        const before = await verify(elsewhere);
        await revoke(nodeFor(turn), person);
        return `${before} then ${await verify(elsewhere)}`;
      }),
    );
    expect(tally(outcomes)).toEqual({ "200 then 401": 1000 });
  });

  test("an open tab hears of a revocation on the other node", async () => {
    const person = population.takeOne();
    const stream = await byCookie(nodes[0], person).fetch("/api/trpc/auth.watch");
    await asAdmin(nodes[1]).users.endAllSessions.mutate({ of: { userIds: [person.id] } });
    expect(await stream.text()).toContain('"reason":"ended_by_admin"');
  });

  test.each([
    ["ask", 1, { signed_in: 1, session_conflict: 7 }],
    ["reject", 1, { signed_in: 1, session_limit_reached: 7 }],
    ["replace", 1, { signed_in: 8 }],
    ["replace", 3, { signed_in: 8 }],
  ] as const)(
    "racing sign-ins keep the limit: %s at %i",
    async (onSessionConflict, limit, answers) => {
      await population.setPolicy({ onSessionConflict, maxBrowserSessions: limit });
      for (const person of population.take(4)) {
        await byCookie(nodes[0], person).api.auth.logout.mutate();
        const attempts = await race(8, async (node) => {
          const browser = visitor(node);
          const login = browser.api.auth.login.mutate({ email: person.email, password: PASSWORD });
          const answer = await login.then(({ status }) => status).catch(() => reasonOf(login));
          return { browser, answer };
        });
        expect(tally(attempts.map(({ answer }) => answer))).toEqual(answers);
        const statuses = await Promise.all(attempts.map(({ browser }) => verify(browser)));
        expect(tally(statuses)).toEqual({ 200: limit, 401: 8 - limit });
      }
    },
  );

  test("racing devices keep the limit on tokens", async () => {
    const { email } = population.takeOne();
    const issued = await race(8, async (node, turn) => {
      const request = { email, password: PASSWORD, device_id: `phone ${turn}` };
      return (await (await visitor(node).post("/token/create", request)).json()).data;
    });
    const statuses = await race(8, (node, turn) => verify(byToken(node, issued[turn])));
    expect(tally(statuses)).toEqual({ 200: 3, 401: 5 });
  });

  test("an app's code and refresh token each work once, and die with the session on the other node", async () => {
    const app = await addOidcAppAt(nodes[0], population);
    const trade = (node: Node, grant: object) => {
      const body = new URLSearchParams({ client_id: app.id, client_secret: app.secret, ...grant });
      return statusOf(visitor(node).fetch("/oidc/token", { method: "POST", body }));
    };
    const refreshWith = ({ refresh_token }: { refresh_token?: string }) => ({
      grant_type: "refresh_token",
      refresh_token,
    });
    for (const person of population.take(15)) {
      const browser = byCookie(nodes[0], person);
      const { answer, checks } = await app.fetchCode(browser);
      const byCode = {
        grant_type: "authorization_code",
        code: answer.searchParams.get("code"),
        code_verifier: checks.pkceCodeVerifier,
        redirect_uri: OIDC_CALLBACK,
      };
      for (const grant of [byCode, refreshWith(await app.signIn(browser))]) {
        expect(tally(await race(8, (node) => trade(node, grant)))).toEqual({ 200: 1, 400: 7 });
      }

      const tokens = await app.signIn(browser);
      const userinfo = () =>
        statusOf(byToken(nodes[1], { token: tokens.access_token }).fetch("/oidc/userinfo"));
      expect(await userinfo()).toBe(200);
      await browser.api.auth.logout.mutate();
      expect([await userinfo(), await trade(nodes[1], refreshWith(tokens))]).toEqual([401, 400]);
    }
  });

  test("a token's rate limit is exact", async () => {
    await population.setPolicy({ tokenRequestsPerMinute: 100 });
    for (const person of population.take(3)) {
      // Few at a time, so that the nodes cross the limit in many small, conflicting transactions.
      const statuses = await new PQueue({ concurrency: 8 }).addAll(
        Array.from({ length: 160 }, (_, turn) => () => verify(byToken(nodeFor(turn), person))),
      );
      expect(tally(statuses)).toEqual({ 200: 100, 429: 60 });
    }
  });

  test("parallel guesses on both nodes share one allowance", async () => {
    const { email } = population.takeOne();
    const reasons = await race(12, (node, turn) =>
      reasonOf(visitor(node).api.auth.login.mutate({ email, password: `guess ${turn}` })),
    );
    expect(tally(reasons)).toEqual({ invalid_credentials: 5, too_many_attempts: 7 });
  });

  test("each turn of a shared job goes to one node", async () => {
    const cores = await Promise.all(cluster.map((database) => joinAsNode(scope, database)));
    for (let turn = 0; turn < 30; turn++) {
      const job = { name: `job ${turn}`, everyMs: 3_600_000 };
      const claims = await Promise.all(cores.map((core) => claimJobRun(core, job)));
      expect(claims.filter(Boolean)).toHaveLength(1);
    }
  });

  test("both nodes send the queued mail, each message once", async () => {
    const emails = await race(30, async (node, turn) => {
      const user = { email: `guest${turn}@example.org`, name: "Guest", role: "user" } as const;
      await asAdmin(node).users.create.mutate({ ...user, onboarding: "invite" });
      return user.email;
    });
    const unsent = "SELECT id FROM portero.mail_outbox WHERE status <> 'sent'";
    await vi.waitUntil(async () => (await cluster[0].query(unsent)).length === 0, 120_000);
    expect(emails.map((email) => inbox.to(email).length)).toEqual(emails.map(() => 1));
  });

  test("the audit chain that both nodes have sealed verifies, and neither logged an error", async () => {
    const verified = await runPortero(["audit", "verify"], settingsFor(scope, [cluster[2]]));
    expect(verified).toMatchObject({ code: 0 });
    for (const { output } of nodes) expect(output.stderr).not.toContain('"level":50');
  });
});
