import { REASON_STATUS } from "@/contract/reasons";
import { messageOf, recordRefusal, toRefusal } from "./errors";
import type { HttpContext } from "./http-context";

export function sendJson({ response }: HttpContext, status: number, body: unknown): void {
  const text = JSON.stringify(body);
  response.writeHead(status, {
    "content-type": "application/json; charset=utf-8",
    "content-length": Buffer.byteLength(text),
  });
  response.end(text);
}

export function sendData(http: HttpContext, data: unknown): void {
  sendJson(http, 200, { success: true, data });
}

export function sendError(http: HttpContext, error: unknown): void {
  const { response, requestId } = http;
  const refusal = toRefusal(error);
  recordRefusal(http, refusal, error);
  // Once the headers are out, only closing the connection shows that the answer is incomplete.
  if (response.headersSent) return void response.destroy();

  const { reason, details, problems } = refusal;
  const status = REASON_STATUS[reason];
  if (status === 401) response.setHeader("www-authenticate", 'Bearer realm="portero"');
  response.removeHeader("content-disposition");
  const message = messageOf(refusal);
  sendJson(http, status, {
    success: false,
    error: { reason, message, details, problems, requestId },
  });
}

export function redirect({ response }: HttpContext, location: string): void {
  response.writeHead(302, { location, "content-length": 0 }).end();
}

/** Streams a file. An error before the first chunk still becomes an ordinary error answer. */
export async function sendDownload(
  { response }: HttpContext,
  file: { name: string; type: string },
  chunks: AsyncIterable<string | Uint8Array>,
): Promise<void> {
  response.setHeader("content-type", file.type);
  response.setHeader("content-disposition", `attachment; filename="${file.name}"`);
  for await (const chunk of chunks) {
    if (response.destroyed) return;
    if (response.write(chunk)) continue;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        response.off("drain", done).off("close", done);
        resolve();
      };
      response.on("drain", done).on("close", done);
    });
  }
  response.end();
}
