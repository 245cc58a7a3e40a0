import type {
  RosterEvent,
  RosterImportOptions,
  RosterPreview,
  RosterPreviewOptions,
  RosterSummary,
} from "@/contract/roster";
import { MAX_ROSTER_BYTES } from "@/contract/roster-limits";
import type { Failure } from "@/ui/api/failure";
import { recoverFrom } from "@/ui/api/recovery-link";

export type ImportResult = { summary: RosterSummary; sheet: Blob };
export type ImportProgress = { done: number; total: number };

/** A refused request. It has the shape of a tRPC error, so that the same code explains both. */
class RefusedUpload extends Error {
  constructor(readonly data: Failure) {
    super(data.reason);
  }
}

/** Excel expects semicolons in regions that write a decimal comma. */
export function findRegionalSeparator(): "," | ";" {
  return (0.5).toLocaleString(navigator.language).includes(",") ? ";" : ",";
}

/** Copies the file, because a browser refuses to read one that was edited after it was chosen. */
export async function takeSnapshot(file: File): Promise<File> {
  if (file.size > MAX_ROSTER_BYTES) return file;
  return new File([await file.arrayBuffer()], file.name);
}

async function upload(
  step: string,
  file: File,
  options: object,
  signal: AbortSignal,
): Promise<Response> {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  const query = new URLSearchParams({ options: JSON.stringify({ ...options, timeZone }) });
  const send = (): Promise<Response> =>
    fetch(`/api/roster/${step}?${query}`, {
      method: "POST",
      headers: { "content-type": "application/octet-stream" },
      body: file,
      signal,
    });
  const tried = new Set<Failure["reason"]>();
  for (;;) {
    const response = await send();
    if (response.ok) return response;
    const failure: Failure = (await response.json().catch(() => ({}))).error ?? {};
    if (tried.has(failure.reason) || !(await recoverFrom(failure.reason))) {
      throw new RefusedUpload(failure);
    }
    tried.add(failure.reason);
  }
}

export async function requestPreview(
  file: File,
  options: RosterPreviewOptions,
  signal: AbortSignal,
): Promise<RosterPreview> {
  return (await (await upload("preview", file, options, signal)).json()).data;
}

async function* readEvents(response: Response): AsyncIterable<RosterEvent> {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  while (reader) {
    const { done, value } = await reader.read();
    if (done) return;
    const lines = (unfinished + value).split("\n");
    unfinished = lines.pop() ?? "";
    for (const line of lines) yield JSON.parse(line);
  }
}

export async function requestImport(
  file: File,
  options: RosterImportOptions,
  signal: AbortSignal,
  onProgress: (progress: ImportProgress) => void,
): Promise<ImportResult> {
  const pieces: string[] = [];
  for await (const event of readEvents(await upload("import", file, options, signal))) {
    if (event.type === "progress") onProgress(event);
    if (event.type === "sheet") pieces.push(event.text);
    if (event.type === "failed") throw new RefusedUpload(event.error);
    if (event.type === "done") return { summary: event.summary, sheet: new Blob(pieces) };
  }
  throw new RefusedUpload({});
}
