import type { z } from "zod";
import { MAX_BODY_BYTES } from "@/contract/limits";
import { Refusal } from "@/contract/reasons";
import { header, type Visit } from "./visit";

const BODY_TIMEOUT_MS = 15_000;

export function readBody(
  visit: Visit,
  { maxBytes = MAX_BODY_BYTES, timeoutMs = BODY_TIMEOUT_MS } = {},
): Promise<Buffer> {
  const { request, response } = visit;
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    const timer = setTimeout(() => {
      response.setHeader("connection", "close");
      refuse(new Refusal("request_timeout"));
    }, timeoutMs);

    // The rest of the body is read and dropped. Closing at once would lose the answer with it.
    function refuse(refusal: Refusal): void {
      clearTimeout(timer);
      request.off("data", collect).resume();
      chunks.length = 0;
      reject(refusal);
    }
    function collect(chunk: Buffer): void {
      bytes += chunk.length;
      if (bytes > maxBytes) refuse(new Refusal("body_too_large", { maxBytes }));
      else chunks.push(chunk);
    }

    request.on("data", collect);
    request.on("error", () => refuse(new Refusal("request_timeout")));
    request.on("end", () => {
      clearTimeout(timer);
      resolve(Buffer.concat(chunks));
    });
    if (Number(header(visit, "content-length")) > maxBytes) {
      refuse(new Refusal("body_too_large", { maxBytes }));
    }
  });
}

/** A form on another site cannot send this type, and a script there cannot without asking first. */
export function assertJsonType(visit: Visit): void {
  if (!/^application\/json\s*(;|$)/.test(header(visit, "content-type") ?? "")) {
    throw new Refusal("json_required");
  }
}

export function assertOwnOrigin(visit: Visit): void {
  const { appUrl } = visit.core.config;
  if (header(visit, "origin") !== appUrl) throw new Refusal("wrong_origin", { appUrl });
}

/** No text is no input. The parser's own message is dropped, because it quotes the text. */
export function parseJson(text: string | null): unknown {
  try {
    return text ? JSON.parse(text) : undefined;
  } catch {
    throw new Refusal("invalid_input", { problem: "the input is not valid JSON" });
  }
}

export async function readJson<Value>(visit: Visit, schema: z.ZodType<Value>): Promise<Value> {
  assertJsonType(visit);
  return schema.parse(parseJson((await readBody(visit)).toString()));
}
