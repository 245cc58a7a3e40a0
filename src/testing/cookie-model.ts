import fc from "fast-check";

// A model of browsers and the network between them and Portero, on a clock of its own.

/** `page` is a page load, and `script` any other request. A redirect names its own target. */
export type ModelRequest = {
  target: string;
  cookies: Map<string, string>;
  ip: string;
  node: number;
};
/** A cookie without a value is cleared. `next` is asked for as soon as the answer arrives. */
export type ModelAnswer = { cookies: Array<{ name: string; value?: string }>; next?: string };

export type ModelServer = {
  cookies: Map<string, string>;
  serve(request: ModelRequest, nowMs: number): Promise<ModelAnswer>;
};

type Trip = { requestMs: number; answerMs: number | "lost"; node: number };
type Task = { at: number; order: number; run(): unknown; owner?: object };

const PROMPT: Trip = { requestMs: 20, answerMs: 20, node: 0 };
/** Chromium's limit. */
const MAX_REDIRECTS = 20;

export function createWorld(server: ModelServer) {
  const tasks: Task[] = [];
  let now = 0;
  let order = 0;

  function schedule(inMs: number, run: Task["run"], owner?: object) {
    tasks.push({ at: now + inMs, order: order++, run, owner });
  }

  async function pass(ms: number) {
    const end = now + ms;
    for (;;) {
      tasks.sort((left, right) => left.at - right.at || left.order - right.order);
      if (!tasks[0] || tasks[0].at > end) break;
      const task = tasks.shift()!;
      now = task.at;
      await task.run();
    }
    now = end;
  }

  function openBrowser(from = server.cookies, { keepsCookies = true } = {}) {
    let cookies = new Map(from);
    let saved = new Map(from);
    let run = {};
    let ip = "192.0.2.1";

    function send(target: string, trips: Trip[] = [PROMPT], hops = 0) {
      if (hops > MAX_REDIRECTS) throw new Error("too many redirects");
      const { requestMs, answerMs, node } = trips[hops % trips.length]!;
      const request = { target, cookies: new Map(cookies), ip, node };
      const sentIn = run;
      function receive(answer: ModelAnswer) {
        if (run !== sentIn) return;
        for (const { name, value } of keepsCookies ? answer.cookies : []) {
          if (value === undefined) cookies.delete(name);
          else cookies.set(name, value);
        }
        // A chain in which every hop is slow would be due a new cookie at each, so it speeds up.
        if (answer.next) send(answer.next, hops < 3 ? trips : [PROMPT], hops + 1);
      }
      async function arrive() {
        const answer = await server.serve(request, now);
        if (answerMs !== "lost") schedule(answerMs, () => receive(answer), sentIn);
      }
      schedule(requestMs, arrive, sentIn);
    }

    return {
      send,
      cookies: () => cookies,
      save() {
        saved = new Map(cookies);
      },
      moveTo(next: string) {
        ip = next;
      },
      /** What had not left or arrived by then does so on waking, all within two seconds. */
      async sleep(ms: number) {
        for (const task of tasks) {
          if (task.owner === run && task.at > now + 1000)
            task.at = now + ms + (task.order % 20) * 100;
        }
        await pass(ms + 2000);
      },
      /** It restores the cookies that it last saved. Only requests that were almost there arrive. */
      async crash() {
        const arriving = tasks.filter(({ owner, at }) => owner !== run || at <= now + 3000);
        tasks.splice(0, tasks.length, ...arriving);
        run = {};
        cookies = new Map(saved);
        await pass(3000);
      },
    };
  }

  return { pass, openBrowser, now: () => now };
}

const trip: fc.Arbitrary<Trip> = fc.record({
  requestMs: fc.constantFrom(0, 20, 20, 20, 20, 400, 2000, 12_000, 30_000, 60_000),
  answerMs: fc.constantFrom(0, 20, 20, 20, 20, 400, 2000, 20_000, 90_000, 600_000, "lost" as const),
  node: fc.constantFrom(0, 1),
});

const step = fc.record({
  kind: fc.constantFrom(
    ...["page", "page", "page", "page", "page", "script", "script", "script", "tenTabs"],
    ...["save", "save", "crash", "sleep", "move"],
  ),
  trips: fc.array(trip, { minLength: 10, maxLength: 10 }),
  thenMs: fc.constantFrom(0, 10, 100, 1000, 5000, 16_000, 16_000, 31_000, 70_000),
});

type Step = typeof step extends fc.Arbitrary<infer Value> ? Value : never;

/** The same histories of one honest browser for the same seed. */
export function sampleHistories(seed: number, count: number, steps: number): Step[][] {
  const history = fc.array(step, { minLength: steps, maxLength: steps });
  return fc.sample(history, { seed, numRuns: count, unbiased: true });
}

export async function playHistory(world: ReturnType<typeof createWorld>, history: Step[]) {
  const browser = world.openBrowser();
  for (const [index, { kind, trips, thenMs }] of history.entries()) {
    if (kind === "page" || kind === "script") browser.send(kind, trips);
    if (kind === "tenTabs") for (const first of trips) browser.send("page", [first, ...trips]);
    if (kind === "save") browser.save();
    if (kind === "crash") await browser.crash();
    if (kind === "sleep") await browser.sleep(600_000);
    if (kind === "move") browser.moveTo(`198.51.100.${index}`);
    await world.pass(thenMs);
  }
  await world.pass(3_000_000);
  return browser;
}
