import { createContext } from "react";
import type { InputProblem } from "@/contract/problems";
import type { Reason } from "@/contract/reasons";
import { readFailure } from "@/ui/api/failure";

/** A problem with the input, a whole refusal, or a sentence that is translated already. */
export type FieldError = Omit<InputProblem, "path"> | { refusal: unknown } | string;

/** The control inside a `Field`. A select or a text area has the same parts that matter here. */
type Control = HTMLInputElement;

/** A form's errors, keyed by the id of the field's control. */
export type FieldErrors = ReadonlyMap<string, FieldError>;

/** What an error leaves for the banner: nothing, these problems, or all of itself. */
export type Unplaced = "nothing" | InputProblem[] | "all";

type FormErrors = {
  errors: FieldErrors;
  /** Shows the error beside the fields that it is about, in place of what they showed. */
  place: (error: unknown) => Unplaced;
  clear: (controlId: string) => void;
};

/** How a `Form`, its fields and its `ErrorNotice` reach each other. Null outside a form. */
export const FormErrorsContext = createContext<FormErrors | null>(null);

const NEW_PASSWORD = ["newPassword", "password"];

/** Refusals that are about one field, with the names it may have, the likeliest first. */
const FIELDS_BY_REASON: Partial<Record<Reason, string[]>> = {
  password_too_short: NEW_PASSWORD,
  password_too_long: NEW_PASSWORD,
  password_common: NEW_PASSWORD,
  password_personal: NEW_PASSWORD,
  password_reused: NEW_PASSWORD,
  wrong_password: ["currentPassword", "password"],
  invalid_code: ["code"],
  mailed_code_invalid: ["mailedCode"],
  email_taken: ["email"],
  username_taken: ["username"],
  group_name_taken: ["name"],
  last_admin: ["role"],
  too_many_metrics: ["name"],
};

/** The form's controls, in the order of the page. */
export function listControls(form: HTMLFormElement | null): Control[] {
  return [...(form?.querySelectorAll<Control>("[data-field]") ?? [])];
}

/** The control with the first of these names that any has. */
export function findControl(controls: Control[], names: string[]): Control | undefined {
  return names.flatMap((name) => controls.filter((control) => name && control.name === name))[0];
}

/** Shares out a failed call's error among the controls. */
export function matchError(
  controls: Control[],
  error: unknown,
): { errors: FieldErrors; unplaced: Unplaced } {
  const { reason, problems } = readFailure(error);
  const errors = new Map<string, FieldError>();
  if (!problems?.length) {
    const control = findControl(controls, (reason && FIELDS_BY_REASON[reason]) ?? []);
    if (control) errors.set(control.id, { refusal: error });
    return { errors, unplaced: control ? "nothing" : "all" };
  }
  const unplaced: InputProblem[] = [];
  for (const problem of problems) {
    // `readings.0.value` belongs to a field of that name, or else to `value`, or to `readings`.
    const control = findControl(controls, [problem.path, ...problem.path.split(".").reverse()]);
    if (!control) unplaced.push(problem);
    else if (!errors.has(control.id)) errors.set(control.id, problem);
  }
  return { errors, unplaced: unplaced.length > 0 ? unplaced : "nothing" };
}

/** What the browser itself finds wrong. Its own bubbles are in its language, not the page's. */
export function readBrowserErrors(controls: Control[]): FieldErrors {
  const invalid = controls.filter(({ willValidate, validity }) => willValidate && !validity.valid);
  return new Map(invalid.map((control) => [control.id, readValidity(control)]));
}

function readValidity(control: Control): FieldError {
  const { validity, type, min, max, step, minLength, maxLength } = control;
  // The component that set a custom error shows it itself, as the field's `error`.
  if (validity.customError) return "";
  if (validity.valueMissing && !validity.badInput) return { code: "required", values: {} };
  if (validity.tooShort) return { code: "too_short", values: { min: minLength } };
  if (validity.tooLong) return { code: "too_long", values: { max: maxLength } };
  if (type === "datetime-local") return { code: "invalid_time", values: {} };
  if (type !== "number") return { code: "invalid", values: {} };
  if (validity.badInput) return { code: "wrong_type", values: { expected: "number" } };
  if (validity.rangeUnderflow) return { code: "too_small", values: { min } };
  if (validity.rangeOverflow) return { code: "too_big", values: { max } };
  return { code: Number(step || 1) === 1 ? "not_integer" : "invalid", values: {} };
}
