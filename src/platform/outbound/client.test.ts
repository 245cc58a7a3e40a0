import { Readable } from "node:stream";
import { afterEach, beforeEach, expect, test } from "vitest";
import { openReceiver, type TestReceiver } from "@/testing/receiver";
import { createOutboundClient } from "./client";

let receiver: TestReceiver;
beforeEach(async () => {
  receiver = await openReceiver();
});
afterEach(() => receiver.stop());

function post(options?: Parameters<typeof createOutboundClient>[0], url = receiver.url) {
  const request = { url, headers: { "content-type": "text/plain" }, body: "año" };
  return createOutboundClient(options).post(request, new AbortController().signal);
}

test("posts to a private IP and to a name, with the body's length", async () => {
  receiver.answerWith(201, "made");
  expect(await post()).toEqual({ status: 201, body: "made" });
  await post({}, `http://localhost:${receiver.port}/a?b=c`);
  expect(receiver.calls[1]).toMatchObject({
    path: "/a?b=c",
    body: "año",
    headers: { "content-length": "4", "content-type": "text/plain" },
  });
});

test("asks the guard about a literal IP and a resolved one, before it connects", async () => {
  // A guard that forbids everything stands in, so that a fault could only reach this receiver.
  const options = { mayConnectTo: () => false };
  for (const host of ["127.0.0.1", "0x7f.1", "[::ffff:127.0.0.1]", "localhost"]) {
    await expect(post(options, `http://${host}:${receiver.port}/`)).rejects.toThrow("never calls");
  }
  expect(receiver.calls).toEqual([]);
});

test("follows no redirect", async () => {
  receiver.answer = (response) => response.writeHead(307, { location: "/other" }).end();
  expect((await post()).status).toBe(307);
  expect(receiver.calls).toHaveLength(1);
});

test("reads only the start of an endless answer", async () => {
  function* endless() {
    for (;;) yield "x".repeat(1000);
  }
  receiver.answer = (response) => Readable.from(endless()).pipe(response);
  expect((await post()).body).toHaveLength(16 * 1024);
});

test("gives up on silence, and keeps the status of an answer that never ends", async () => {
  receiver.hang();
  await expect(post({ timeoutMs: 50 })).rejects.toThrow("No answer within 0.05 s");
  receiver.answer = (response) => response.write("so far");
  expect(await post({ timeoutMs: 2000 })).toEqual({ status: 200, body: "so far" });
});

test("names the cause when there is no answer", async () => {
  receiver.answer = (response) =>
    response.writeHead(101, { connection: "upgrade", upgrade: "websocket" }).end();
  await expect(post()).rejects.toThrow("closed without an answer");
  await expect(post({}, "ftp://127.0.0.1/")).rejects.toThrow("ftp: is not http");
  await receiver.stop();
  await expect(post({}, `http://localhost:${receiver.port}/`)).rejects.toThrow("ECONNREFUSED");
});
