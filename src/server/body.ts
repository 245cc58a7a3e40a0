import type { z } from "zod";
import { MAX_BODY_BYTES } from "@/contract/limits";
import { Refusal } from "@/contract/reasons";
import { type HttpContext, readHeader } from "./http-context";

const BODY_TIMEOUT_MS = 15_000;

export function readBody(
  http: HttpContext,
  { maxBytes = MAX_BODY_BYTES, timeoutMs = BODY_TIMEOUT_MS } = {},
): Promise<Buffer> {
  const { request, response } = http;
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
    if (Number(readHeader(http, "content-length")) > maxBytes) {
      refuse(new Refusal("body_too_large", { maxBytes }));
    }
  });
}

/**
 * Requires `application/json`, with or without `; charset=…`. This stops cross-site requests: a
 * form cannot send that type, and a script needs a CORS preflight.
 */
export function assertJsonType(http: HttpContext): void {
  if (!/^application\/json\s*(;|$)/.test(readHeader(http, "content-type") ?? "")) {
    throw new Refusal("json_required");
  }
}

export function assertOwnOrigin(http: HttpContext): void {
  const { appUrl } = http.core.config;
  if (readHeader(http, "origin") !== appUrl) throw new Refusal("wrong_origin", { appUrl });
}

/** Parses JSON. Empty text is undefined. The parser's message is dropped: it quotes the text. */
export function parseJson(text: string | null): unknown {
  try {
    return text ? JSON.parse(text) : undefined;
  } catch {
    throw new Refusal("invalid_input", { problem: "the input is not valid JSON" });
  }
}

export async function readJson<Value>(http: HttpContext, schema: z.ZodType<Value>): Promise<Value> {
  assertJsonType(http);
  return schema.parse(parseJson((await readBody(http)).toString()));
}
