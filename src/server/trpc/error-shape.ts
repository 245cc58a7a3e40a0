import { TRPCError } from "@trpc/server";
import {
  type TRPC_ERROR_CODE_KEY,
  type TRPC_ERROR_CODE_NUMBER,
  TRPC_ERROR_CODES_BY_KEY,
} from "@trpc/server/rpc";
import { REASON_STATUS, type Reason, Refusal, type RefusalDetails } from "@/contract/reasons";
import { messageOf, noteRefusal, toRefusal } from "@/server/errors";
import type { Visit } from "@/server/visit";

export type ErrorShape = {
  message: string;
  code: TRPC_ERROR_CODE_NUMBER;
  data: {
    code: TRPC_ERROR_CODE_KEY;
    httpStatus: number;
    reason: Reason;
    details: RefusalDetails;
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

/** tRPC wraps what a procedure throws. An error with no cause is tRPC's own, about the request. */
function unwrap(error: unknown): unknown {
  if (!(error instanceof TRPCError)) return error;
  return error.cause ?? new Refusal("invalid_input", { problem: error.message });
}

export function toErrorShape(error: unknown, visit: Visit | undefined): ErrorShape {
  const cause = unwrap(error);
  const refusal = toRefusal(cause);
  const { reason, details } = refusal;
  const httpStatus = REASON_STATUS[reason];
  const code = CODE_BY_STATUS[httpStatus];
  if (visit) noteRefusal(visit, refusal, cause);
  return {
    message: messageOf(refusal),
    code: TRPC_ERROR_CODES_BY_KEY[code],
    data: { code, httpStatus, reason, details, requestId: visit?.requestId },
  };
}
