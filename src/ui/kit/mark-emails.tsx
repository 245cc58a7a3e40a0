import { Children, type ReactNode } from "react";

const EMAIL = /((?<![^\s"«“(<])[^\s@"«“(<]+@[^\s@]*[\p{L}\p{N}])/u;

/** Keeps the browser's translator away from the emails in a text, and lets it have the rest. */
export function markEmails(content: ReactNode): ReactNode {
  if (Array.isArray(content)) return Children.map(content, markEmails);
  if (typeof content !== "string" || !content.includes("@")) return content;
  // One outer element, so that a flex container still sees one item.
  return <span>{splitAtEmails(content)}</span>;
}

function splitAtEmails(text: string): ReactNode {
  return text.split(EMAIL).map((piece, index) =>
    index % 2 ? (
      <span key={index} translate="no">
        {piece}
      </span>
    ) : (
      piece
    ),
  );
}
