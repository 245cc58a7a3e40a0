import type { ReactNode } from "react";
import { encode } from "uqr";

const QUIET_ZONE_MODULES = 4;

type QrCodeProps = { text: string; label: string; className?: string };

/** A QR code, black on white in either theme, because some scanners cannot read the reverse. */
export function QrCode({
  text,
  label,
  className = "size-52 rounded-lg border",
}: QrCodeProps): ReactNode {
  const { size, data } = encode(text, { ecc: "M", border: QUIET_ZONE_MODULES });
  const modules = data.flatMap((row, y) =>
    row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : "")),
  );
  return (
    <svg
      role="img"
      aria-label={label}
      viewBox={`0 0 ${size} ${size}`}
      shapeRendering="crispEdges"
      className={`mx-auto shrink-0 ${className}`}
    >
      <rect width={size} height={size} fill="#fff" />
      <path d={modules.join("")} fill="#000" />
    </svg>
  );
}
