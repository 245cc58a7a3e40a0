import { OperatorError } from "@/platform/operator-error";

export type Assignment = {
  name: string;
  value: string;
  line: number;
  /** A `#` with no space before it began a comment, as in `NAME=pass#word`. */
  cutAtHash: boolean;
};

const BLANK_OR_COMMENT = /^\s*(#|$)/;
/** Matches `NAME=`, `export NAME=` and `  NAME = `. */
const NAME_AND_EQUALS = /^\s*(?:export\s+)?([A-Za-z_][\w.-]*)\s*=\s*/;
/** Matches `"a b"`, `'a b'` or the same in backticks, over any lines, and a comment after it. */
const QUOTED = /^(["'`])((?:(?!\1)[\s\S])*)\1[^\S\n]*(?:#.*)?(?:\n|$)/;
/** Matches `"say \"hello\""`, as a shell writes it. */
const QUOTED_WITH_ESCAPES = /^"((?:[^"\\]|\\[\s\S])*)"[^\S\n]*(?:#.*)?(?:\n|$)/;
/** Zero-width characters, which come along when a line is copied from a web page. */
const LEADING_INVISIBLES = /^[\s\p{Cf}]+/u;

// The line itself is never repeated: it may hold a password.
function unreadableLine(line: number, problem: string): OperatorError {
  return new OperatorError(`Line ${line} of .env ${problem}.`);
}

/** The quoted value that `text` starts with, as it is written and as it is meant. */
function readQuotedValue(text: string): { written: string; value: string } | undefined {
  const [, quote, plain] = QUOTED.exec(text) ?? [];
  if (plain !== undefined) {
    return { written: plain, value: quote === '"' ? plain.replaceAll("\\n", "\n") : plain };
  }
  const [, escaped] = QUOTED_WITH_ESCAPES.exec(text) ?? [];
  if (escaped === undefined) return undefined;
  const value = escaped.replace(/\\(["\\$`n])/g, (_, next) => (next === "n" ? "\n" : next));
  return { written: escaped, value };
}

/** Reads every line, or throws. No quoted value may swallow a line that sets one of `settings`. */
export function parseEnvFile(text: string, settings: string[]): Assignment[] {
  const lines = text.split("\n");
  const assignments: Assignment[] = [];
  const setsSetting = (each: string): boolean =>
    settings.includes(NAME_AND_EQUALS.exec(each)?.[1] ?? "");

  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    const content = (lines[index] ?? "").replace(LEADING_INVISIBLES, "");
    if (BLANK_OR_COMMENT.test(content)) continue;
    const [head, name] = NAME_AND_EQUALS.exec(content) ?? [];
    if (!head || !name) {
      throw unreadableLine(line, "cannot be read: write NAME=value, or start a comment with #");
    }

    const rest = content.slice(head.length);
    if (!/^["'`]/.test(rest)) {
      const value = rest.replace(/#.*/, "").trim();
      const cutAtHash = /^[^#]*[^\s#]#/.test(content);
      assignments.push({ name, value, line, cutAtHash });
      continue;
    }
    const quoted = readQuotedValue([rest, ...lines.slice(line)].join("\n"));
    const furtherLines = quoted?.written.split("\n").slice(1) ?? [];
    if (!quoted || furtherLines.some(setsSetting)) {
      throw unreadableLine(
        line,
        `has a quote that does not close at the end of ${name}'s value: put the whole value in one pair of single quotes`,
      );
    }
    assignments.push({ name, value: quoted.value, line, cutAtHash: false });
    index += furtherLines.length;
  }
  return assignments;
}
