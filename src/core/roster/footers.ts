// A footer in unknown words, with an email address beside it, reads like a person. So the last
// people of a list are compared with those above them. The first may be a template's instructions.
import type { RosterOptions, RosterReading } from "@/contract/roster";
import { signInNameOf } from "@/contract/sign-in-names";
import { areMostly } from "./columns";
import { NAME_FIELDS } from "./name-columns";
import type { Person, TableShape } from "./people";
import { foldWord, hasText, quoteCell, type Row } from "./table";
import { splitWords, toWordSet } from "./word-lists";

type Entry = { row: Row; person: Person; followsGap: boolean };

type FooterFinder = {
  /** Takes every row below the headings that is not passed over. A bad row has no person. */
  add: (row: Row, person?: Person) => void;
  /** Records its doubts in `reading`, and returns the rows that it takes for footers. */
  finish: (reading: RosterReading) => Row[];
};

const MAX_FOOTER_ROWS = 3;
const MIN_COMPARED = 2;
const MAX_COMPARED = 50;
const MIN_TELLING_LENGTH = 3;
/** A list with fewer people between its gaps is merely spaced out. */
const MIN_PEOPLE_PER_GAP = 5;

/** Words for an office, in its name or its mailbox. None is a common name of a person. */
const OFFICE_WORDS = toWordSet(`office info information help helpdesk desk support contact enquiries
  noreply reception registrar admissions administration privacy dpo webmaster school department
  secretaria secretariat sekretariat oficina informacion informatica ayuda soporte contacto recepcion
  administracion direccion jefatura conserjeria colegio instituto departamento centro dpd
  suport contacte direccio escola suporte contato accueil assistance scolarite ecole college lycee
  verwaltung kontakt datenschutz schule schulleitung buro buero`);

const NAME_WORDS =
  toWordSet(`name names firstname lastname surname forename nombre apellido apellidos
  nom cognom cognoms nome sobrenome prenom vorname nachname`);

/** Other scripts say nothing by their spaces or capitals, and email addresses do not repeat them. */
function isLatin(text: string): boolean {
  return /\p{Script=Latin}/u.test(text) && !/[^\P{L}\p{Script=Latin}]/u.test(text);
}

function readLocalPart(person: Person): string {
  return signInNameOf(person).split("@", 1)[0] ?? "";
}

function namesOffice(text: string): boolean {
  return OFFICE_WORDS.has(foldWord(text)) || splitWords(text).some((one) => OFFICE_WORDS.has(one));
}

function hasOwnSignInName(person: Person): boolean {
  const localPart = foldWord(readLocalPart(person));
  return splitWords(person.name).some(
    (word) => word.length >= MIN_TELLING_LENGTH && localPart.includes(word),
  );
}

function hasOddSignInName(person: Person, others: Person[]): boolean {
  if (namesOffice(readLocalPart(person))) return true;
  const isComparable = isLatin(person.name) || /^\d+$/.test(person.name);
  return isComparable && !hasOwnSignInName(person) && areMostly(others, hasOwnSignInName, 0.8);
}

/** One word, a last word in lower case, a figure, or the punctuation of a sentence. */
const ODD_NAME_SHAPES = [/^\S+$/, / \p{Ll}+$/u, /\d/, /[:!©]/];

function hasOddName({ name }: Person, others: Person[]): boolean {
  if (namesOffice(name)) return true;
  const isRare = (shape: RegExp): boolean => areMostly(others, (one) => !shape.test(one.name), 0.9);
  const isComparable = isLatin(name) || /^\d+$/.test(name);
  return isComparable && ODD_NAME_SHAPES.some((shape) => shape.test(name) && isRare(shape));
}

/** Whether the row has only a name and a sign-in name, where the others all have several more cells. */
function lacksDetails(row: Row, others: Row[], { fields }: TableShape): boolean {
  const own = (["email", "username", ...NAME_FIELDS] as const).flatMap(
    (field) => fields[field]?.[0]?.index ?? [],
  );
  const countDetails = ({ cells }: Row): number =>
    cells.filter((cell, at) => !own.includes(at) && hasText(cell)).length;
  return countDetails(row) === 0 && others.every((other) => countDetails(other) > 1);
}

/** In text, a quoted cell can take up several lines. */
function findLastLine({ line, cells }: Row, { isText }: TableShape): number {
  return isText ? line + (cells.join().match(/\r\n?|\n/g)?.length ?? 0) : line;
}

/**
 * There are three signs of a footer: its place, its name and its sign-in name. A row with all three
 * is passed over, and one with two is asked about.
 */
export function createFooterFinder(shape: TableShape, options: RosterOptions): FooterFinder {
  const [first, last]: [Entry[], Entry[]] = [[], []];
  let [people, gaps] = [0, 0];
  let previous: Row | undefined;

  function add(row: Row, person?: Person): void {
    const followsGap =
      !!previous && row.line > previous.line + 1 && row.line > findLastLine(previous, shape) + 1;
    previous = row;
    if (followsGap) gaps += 1;
    if (!person) return;
    people += 1;
    const entry = { row, person, followsGap };
    if (first.length < MAX_COMPARED) first.push(entry);
    if (last.push(entry) > MAX_FOOTER_ROWS) last.shift();
  }

  function standsApart({ row }: Entry): boolean {
    const isSpacedOut = gaps > MAX_FOOTER_ROWS && gaps * MIN_PEOPLE_PER_GAP > people;
    const isEachApart = gaps > 1 && gaps >= people - 1;
    if (isSpacedOut || isEachApart) return false;
    return last.some((one) => one.followsGap && one.row.line <= row.line);
  }

  function countSigns(entry: Entry): number {
    const { row, person } = entry;
    const above = first.filter((one) => one.row.line < row.line);
    // The rows just above may belong to the same footer.
    const others = above.filter((one, at) => at < MIN_COMPARED || !last.includes(one));
    if (others.length < MIN_COMPARED) return 0;
    const [rows, persons] = [others.map((one) => one.row), others.map((one) => one.person)];
    const signs = [
      standsApart(entry) || lacksDetails(row, rows, shape),
      hasOddName(person, persons),
      hasOddSignInName(person, persons),
    ].filter(Boolean).length;
    // No name has a label in front, as "Tutor: Eva Paz" does.
    return person.name.includes(": ") ? Math.max(signs, 2) : signs;
  }

  function finish({ doubtfulRows, questions, notices }: RosterReading): Row[] {
    const footers: Row[] = [];

    function recordDoubt({ line, name }: Person, isSure: boolean): boolean {
      const value = quoteCell(name);
      const isKept = !!options.keepLines?.includes(line);
      const isOpen = !isSure && !isKept && !options.skipQuestions;
      const isPerson = isKept || !isSure;
      doubtfulRows.push({ line, value, isPerson: isOpen ? undefined : isPerson });
      if (isOpen) questions.push({ line, reason: "unclear_row", value });
      return isPerson;
    }

    // "Pupil's full name, name@example.org" says how to fill a template in.
    const top = first[0]?.person;
    if (top && splitWords(top.name).some((word) => NAME_WORDS.has(word))) recordDoubt(top, false);
    for (const entry of last.toReversed()) {
      const { line, name } = entry.person;
      const signs = countSigns(entry);
      const isKept = !!options.keepLines?.includes(line);
      if (signs < 2) {
        const isAlone = entry === last.at(-1) && entry.followsGap && standsApart(entry);
        if (isAlone && signs > 0 && !isKept)
          notices.push({ line, reason: "detached_row", value: quoteCell(name) });
        break;
      }
      if (!recordDoubt(entry.person, signs > 2)) footers.unshift(entry.row);
    }
    return footers;
  }

  return { add, finish };
}
