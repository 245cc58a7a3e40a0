// Recognises the rows of a list that are not people. The rules are narrow: a row that might be a
// person without an email address is left to be reported as a bad row.
import type { PassedOverReason } from "@/contract/roster";
import { isEmail } from "./cells";
import { readHeading } from "./headings";
import { foldWord, hasText, type Row, tidyCell } from "./table";
import { splitWords, toWordSet } from "./word-lists";

const TOTAL_WORDS = toWordSet(`total totals totales totais totaux subtotal sum count average mean
  suma recuento promedio soma somme moyenne summe gesamt anzahl ergebnis durchschnitt
  records rows registros filas`);

/** These start a label only in a row without an email address, as some are also surnames. */
const LABEL_WORDS =
  toWordSet(`date points max maximum weight due page class group year grade section
  form end note notes source confidential signature fecha puntos puntuacion pagina clase grupo
  curso seccion fin nota fuente firma data punts grup curs pontos turma classe groupe datum punkte
  seite klasse gruppe stand`);

const NOTE_WORDS = toWordSet(`exported generated printed created prepared downloaded updated report
  contact questions enquiries author owner exportado generado impreso creado elaborado descargado
  actualizado informe listado contacto dudas consultas autor exportat generat impres contacte
  gerado impresso criado contato relatorio exporte genere imprime edite auteur exportiert erstellt
  gedruckt kontakt ansprechpartner`);

/** "Sent by", "For help write to" and "Enviado por" lead up to the email address beside them. */
const LEADS_TO_EMAIL = /:$|^\p{Lu}.* (?:[Bb]y|to|at|contact|[Pp]or|a|per|par|à|von|durch|an)$/u;
/** Microsoft's templates come with a row that starts so. */
const EXAMPLE =
  /^(?:[Ee](?:xample|jemplo|xemple|xemplo)|[Bb]eispiel|EXAMPLE|EJEMPLO) ?:|^(?:[Ee]\.g|[Pp]\. ?ej|z\. ?B)\. /;
const MIN_SENTENCE_WORDS = 7;

/** `personAt` are the positions of the columns that make a person. */
type RowShape = { headingRow?: Row; emailAt: number; usernameAt: number; personAt: number[] };

/** Lists that were joined end to end, or laid out for printing, repeat their headings. */
function repeatsHeadings({ cells }: Row, headingRow?: Row): boolean {
  if (!headingRow) return false;
  return headingRow.cells.every((heading, at) => foldWord(heading) === foldWord(cells[at] ?? ""));
}

/** Whether the text before an email address says who made the list, or whom to ask. */
export function isNoteLabel(text: string): boolean {
  if (text.includes("@")) return false;
  const firstWord = foldWord(text.split(" ", 1)[0] ?? "");
  return NOTE_WORDS.has(firstWord) || LEADS_TO_EMAIL.test(text) || EXAMPLE.test(text);
}

function isNoteWithEmail(row: Row, { personAt }: RowShape): boolean {
  const first = tidyCell(row.cells.find(hasText));
  // Nearly every row is a person, and ends here.
  if (first.includes("@") ? !first.includes(" ") : !isNoteLabel(first)) return false;
  const texts = [...new Set(row.cells.map((cell) => tidyCell(cell)))].filter(Boolean);
  if (texts.length === 1 && !isEmail(first)) {
    const [before = ""] = first.split(/ \S*@/, 1);
    return isNoteLabel(before) || first.split(" ").length >= MIN_SENTENCE_WORDS;
  }
  // A person's row can start with a cell such as "Group A", or a "Contact" in a column of types.
  const startsInName = personAt.some((at) => tidyCell(row.cells[at]) === first);
  return (startsInName || texts.length === 2) && isNoteLabel(first);
}

function classifyWithoutEmail(row: Row, shape: RowShape): PassedOverReason | undefined {
  if (repeatsHeadings(row, shape.headingRow)) return "repeated_headings";
  const username = tidyCell(row.cells[shape.usernameAt]);
  const listTexts = (cells: (string | undefined)[]): string[] =>
    [...new Set(cells.map((cell) => tidyCell(cell)))].filter((text) => /\p{L}/u.test(text));
  const [label] = listTexts(row.cells);
  if (label === undefined) return "no_person";
  const personTexts = listTexts(shape.personAt.map((at) => row.cells[at]));
  const words = splitWords(label.slice(0, 200));
  const [firstWord = ""] = words;
  if (/^(?:grand |sub)?total(?:s|es)?\b/i.test(label)) return "total";
  // A user name such as "contact" starts no note.
  if (label === username && !/[ :]/.test(label) && personTexts.length > 1) return undefined;
  if (label.endsWith(":") || NOTE_WORDS.has(firstWord)) return "note";
  if (username && personTexts.includes(label) && isNoteLabel(label)) return "note";
  if (personTexts.length > 1) return undefined;
  // A person whose user name is a number can have a class, such as "Group A", in the first cell.
  if (username && personTexts.length > 0 && personTexts[0] !== label) return undefined;
  if (TOTAL_WORDS.has(firstWord)) return "total";
  // "Points possible" is a label, and "Page Turner" is a name.
  if (LABEL_WORDS.has(firstWord) && !/^\S+ \p{Lu}\p{Ll}+$/u.test(label)) return "label";
  if (/^points possible$/i.test(label)) return "label";
  // "Teachers" heads a part of the list, unless it is the role of a person who lacks a name.
  if (personTexts[0] === label && readHeading(label).kind === "person") return "label";
  const isAlone = new Set(row.cells.map((cell) => tidyCell(cell)).filter(Boolean)).size === 1;
  const isMistypedEmail = tidyCell(row.cells[shape.emailAt]) === label && !label.includes(" ");
  if (!isAlone || isMistypedEmail) return undefined;
  if (words.length >= MIN_SENTENCE_WORDS || label.includes(": ")) return "note";
  // "1º ESO A" or "24 students", alone in a row.
  return /^[^\p{L}]*\d/u.test(label) ? "label" : undefined;
}

/** Why a row below the headings is not a person, or nothing if it may be one. */
export function findPassedOverReason(row: Row, shape: RowShape): PassedOverReason | undefined {
  if (!row.cells.some((cell) => cell.includes("@"))) return classifyWithoutEmail(row, shape);
  return isNoteWithEmail(row, shape) ? "note" : undefined;
}
