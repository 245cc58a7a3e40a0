import { createTranslator } from "use-intl/core";
import { z } from "zod";
import { Refusal } from "@/contract/reasons";
import { sharedCatalogues } from "@/i18n/catalogues";
import { findDatabaseError } from "@/platform/db/errors";
import type { HttpContext } from "./http-context";
import { listInputProblems } from "./input-problems";

const DATABASE_RETRY_SECONDS = 2;
const sentenceOf = createTranslator({
  locale: "en",
  messages: sharedCatalogues.en,
  namespace: "errors",
});

/** Turns an error into the refusal that the client gets. An unexpected one is `internal_error`. */
export function toRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof z.ZodError) {
    const problems = error.issues
      .slice(0, 3)
      .map(({ path, message }) => `${path.join(".") || "input"}: ${message}`);
    const field = error.issues[0]?.path.join(".") ?? "";
    const details = { problem: problems.join("; ").slice(0, 500), field };
    return new Refusal("invalid_input", details, listInputProblems(error.issues));
  }
  const failure = findDatabaseError(error);
  if (failure?.unavailable) {
    const cause = failure.writeFault && { cause: failure.writeFault };
    return new Refusal("database_unavailable", {
      retryAfterSeconds: DATABASE_RETRY_SECONDS,
      ...cause,
    });
  }
  return new Refusal("internal_error");
}

export function messageOf({ reason, details }: Refusal): string {
  return sentenceOf(reason, details);
}

/** Logs what the client is not told, and sets the headers that go with the refusal. */
export function recordRefusal(http: HttpContext, refusal: Refusal, error: unknown): void {
  const { core, response, requestId, url } = http;
  http.metrics?.countRefusal(refusal.reason);
  if (refusal.reason === "internal_error") {
    core.log.error({ error, requestId, path: url.pathname }, "a request failed");
  }
  const { retryAfterSeconds } = refusal.details;
  if (retryAfterSeconds && !response.headersSent)
    response.setHeader("retry-after", retryAfterSeconds);
}
