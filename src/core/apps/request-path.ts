import { foldPath } from "@/contract/path-rules";

// Servers disagree about what a path means. Express ignores case, Tomcat drops `;` parameters, IIS
// takes `\` for `/` and drops a final dot, and some decode twice. Portero cannot know which of them
// is behind the proxy, so it allows for all.

const MAX_DECODINGS = 4;

export type RequestPath = {
  /** The segments exactly as sent, but with their escapes in upper case. */
  literal: string[];
  /** The folded segments that the most lenient servers would see. */
  lenient: string[][];
};

function decodeOnce(text: string): string {
  return text
    .replace(/(%[\da-f]{2})+/gi, decodeURIComponent)
    .replace(/%u([\da-f]{4})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** Decodes and folds until nothing changes. Undefined if it is not UTF-8, or is nested too deep. */
function decodeFully(segment: string): string | undefined {
  let text = segment;
  try {
    for (let round = 0; round <= MAX_DECODINGS; round++) {
      const decoded = foldPath(decodeOnce(text));
      if (decoded === text) return text;
      text = decoded;
    }
  } catch {
    // `decodeURIComponent` refused the bytes.
  }
  return undefined;
}

/** Removes a segment's parameters, and the spaces and final dots that Windows ignores. */
function trimSegment(segment: string): string {
  const name = segment.split(/[;?#]|::/, 1)[0] ?? "";
  let end = name.length;
  while (/[.\s]/.test(name[end - 1] ?? "")) end--;
  return name.slice(0, end).trimStart();
}

/** Matches `..` and `..;x`, but not `..x`. */
const PARENT_SEGMENT = /^\s*\.\s*\.[.\s]*($|[;?#]|::)/;

/** Whether a parameter hides a slash, so that servers disagree about where it ends. */
function hasSlashInParameter(segment: string): boolean {
  return segment.includes(";") && /[/\\]/.test(segment.slice(segment.indexOf(";")));
}

/**
 * Reads the path of a request's target, such as `/Staff//marks?year=2`. Undefined if it could lead
 * anywhere: it is missing, climbs with `..`, has control characters or cannot be decoded.
 */
export function readRequestPath(target: string | undefined): RequestPath | undefined {
  if (!target?.startsWith("/")) return undefined;
  const sent = (target.split("?", 1)[0] ?? "").split("/").slice(1);
  const parts: string[] = [];
  for (const segment of sent) {
    const decoded = decodeFully(segment);
    if (decoded === undefined || /\p{Cc}/u.test(decoded)) return undefined;
    if (hasSlashInParameter(decoded)) return undefined;
    parts.push(...decoded.split(/[/\\]/));
  }
  if (parts.some((part) => PARENT_SEGMENT.test(part))) return undefined;

  const toNames = (segments: string[]): string[] => segments.map(trimSegment).filter(Boolean);
  const lenient = [toNames(parts)];
  if (parts[0] === "") {
    // A URL parser takes the `a` of `//a/b` for a host. With escapes in it, its end is unknown.
    if (sent.find(Boolean)?.includes("%")) return undefined;
    lenient.push(toNames(parts.filter(Boolean).slice(1)));
  }
  const literal = sent.map((text) => text.replace(/%[\da-f]{2}/gi, (hex) => hex.toUpperCase()));
  return { literal, lenient };
}
