import { createHash } from "node:crypto";
import { MAX_LOGO_BYTES } from "@/contract/limits";
import type { LogoType } from "@/contract/organisation";
import { Refusal } from "@/contract/reasons";
import type { Logo } from "./read";

/** The bytes, in hex, that open each format and those that close its image. */
const FORMATS: Array<{ type: LogoType; start: string; end: string }> = [
  { type: "image/png", start: "89504e470d0a1a0a0000000d49484452", end: "49454e44ae426082" },
  { type: "image/jpeg", start: "ffd8ff", end: "ffd9" },
];

/** Checks an uploaded logo. Its type comes from its bytes, never from what the sender says. */
export function parseLogo(base64: string): Logo {
  const bytes = Buffer.from(base64, "base64");
  if (bytes.length > MAX_LOGO_BYTES) {
    throw new Refusal("logo_too_large", { maxKilobytes: MAX_LOGO_BYTES / 1024 });
  }
  const format = FORMATS.find(
    ({ start, end }) => bytes.indexOf(start, 0, "hex") === 0 && bytes.includes(end, 0, "hex"),
  );
  if (!format) throw new Refusal("logo_invalid");
  return { type: format.type, hash: createHash("sha256").update(bytes).digest("hex"), bytes };
}
