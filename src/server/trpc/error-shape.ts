import { TRPCError } from "@trpc/server";
import { getHTTPStatusCodeFromError } from "@trpc/server/http";
import {
  type TRPC_ERROR_CODE_KEY,
  type TRPC_ERROR_CODE_NUMBER,
  TRPC_ERROR_CODES_BY_KEY,
} from "@trpc/server/rpc";
import { z } from "zod";
import { REASON_STATUS, type Reason, Refusal, type RefusalDetails } from "@/contract/reasons";
import { findDatabaseError } from "@/platform/db/errors";
import { messageOf, recordRefusal, toRefusal } from "@/server/errors";
import type { HttpContext } from "@/server/http-context";

export type ErrorShape = {
  message: string;
  code: TRPC_ERROR_CODE_NUMBER;
  data: {
    code: TRPC_ERROR_CODE_KEY;
    httpStatus: number;
    reason: Reason;
    details: RefusalDetails;
    problems?: Refusal["problems"];
    requestId: string | undefined;
  };
};

const CODE_BY_STATUS: Record<(typeof REASON_STATUS)[Reason], TRPC_ERROR_CODE_KEY> = {
  400: "BAD_REQUEST",
  401: "UNAUTHORIZED",
  403: "FORBIDDEN",
  404: "NOT_FOUND",
  405: "METHOD_NOT_SUPPORTED",
  408: "TIMEOUT",
  409: "CONFLICT",
  413: "PAYLOAD_TOO_LARGE",
  415: "UNSUPPORTED_MEDIA_TYPE",
  429: "TOO_MANY_REQUESTS",
  500: "INTERNAL_SERVER_ERROR",
  502: "BAD_GATEWAY",
  503: "SERVICE_UNAVAILABLE",
};

/** The reason that goes with a `TRPCError`'s code. Every other code has `request_refused`. */
const REASON_BY_CODE: Partial<Record<TRPC_ERROR_CODE_KEY, Reason>> = {
  PARSE_ERROR: "invalid_input",
  BAD_REQUEST: "invalid_input",
  UNAUTHORIZED: "not_signed_in",
  FORBIDDEN: "forbidden",
  NOT_FOUND: "not_found",
  METHOD_NOT_SUPPORTED: "method_not_allowed",
  SERVICE_UNAVAILABLE: "server_busy",
};

type Failure = {
  refusal: Refusal;
  code: TRPC_ERROR_CODE_KEY;
  httpStatus: number;
  message: string;
  /** What the log gets, if the refusal is `internal_error`. */
  cause: unknown;
};

function describeThrown(cause: unknown): Failure {
  const refusal = toRefusal(cause);
  const httpStatus = REASON_STATUS[refusal.reason];
  const code = CODE_BY_STATUS[httpStatus];
  return { refusal, code, httpStatus, message: messageOf(refusal), cause };
}

/** Describes a `TRPCError` that was thrown on purpose. It keeps its code, status and message. */
function describeTrpcError(error: TRPCError): Failure {
  const { code, cause } = error;
  const httpStatus = getHTTPStatusCodeFromError(error);
  // Given no message, it takes its cause's, which may hold SQL or another server's answer.
  const isPrivate =
    error.message === cause?.message && (httpStatus >= 500 || findDatabaseError(cause));
  const message = isPrivate ? code : error.message;
  const reason = REASON_BY_CODE[code] ?? "request_refused";
  const showsProblem = reason === "invalid_input" || reason === "request_refused";
  const refusal = new Refusal(reason, showsProblem ? { problem: message } : {});
  return { refusal, code, httpStatus, message, cause };
}

/**
 * Describes any error, unwrapping tRPC's own. tRPC wraps what an input schema throws as
 * BAD_REQUEST, and all else as INTERNAL_SERVER_ERROR.
 */
function describeError(error: unknown): Failure {
  if (!(error instanceof TRPCError)) return describeThrown(error);
  const { code, cause } = error;
  if (code === "INTERNAL_SERVER_ERROR") {
    if (!(cause instanceof z.ZodError)) return describeThrown(cause ?? error);
    // Not the input's schema but another, such as the output's: the fault is the server's.
    return describeThrown(new Error(`a result does not fit its schema: ${z.prettifyError(cause)}`));
  }
  const isBadInput =
    code === "BAD_REQUEST" && (cause instanceof z.ZodError || cause instanceof Refusal);
  return isBadInput ? describeThrown(cause) : describeTrpcError(error);
}

/** What the client is told of an error. With a `http`, the error is also counted and logged. */
export function toErrorShape(error: unknown, http: HttpContext | undefined): ErrorShape {
  const { refusal, code, httpStatus, message, cause } = describeError(error);
  const { reason, details } = refusal;
  // A procedure that stops on its `signal`, because the client has left, has not failed.
  const wasAborted =
    http?.response.destroyed && cause instanceof Error && cause.name === "AbortError";
  if (http && !wasAborted) recordRefusal(http, refusal, cause);
  return {
    message,
    code: TRPC_ERROR_CODES_BY_KEY[code],
    data: {
      code,
      httpStatus,
      reason,
      details,
      problems: refusal.problems,
      requestId: http?.requestId,
    },
  };
}
