"use client";

import { ChevronDown, Eye, EyeOff } from "lucide-react";
import { type ComponentProps, type ReactNode, use, useId, useState } from "react";
import { useTranslations } from "use-intl";
import { IconButton } from "./button";
import { joinClasses } from "./classes";
import { useDescribeError, useDescribeProblem } from "./error-notice";
import { type FieldError, FormErrorsContext } from "./field-errors";
import { markEmails } from "./mark-emails";

type Labelling = {
  label: string;
  hideLabel?: boolean;
  hint?: ReactNode;
  /** For a check made while typing. A refusal reaches the field through its `Form`. */
  error?: string | null;
  /** Goes on the wrapper, for layout. */
  className?: string;
};
type ControlProps = {
  id: string;
  "data-field": true;
  "aria-describedby"?: string;
  "aria-invalid"?: true;
};

function useSentence(error: FieldError | undefined): string | undefined {
  const describeError = useDescribeError();
  const describeProblem = useDescribeProblem();
  if (typeof error !== "object") return error;
  return "refusal" in error ? describeError(error.refusal) : describeProblem(error);
}

/** Ties a label, a hint and an error to any control. */
export function Field({
  label,
  hideLabel,
  hint,
  error: ownError,
  className,
  children,
}: Labelling & { children: (control: ControlProps) => ReactNode }): ReactNode {
  const id = useId();
  const form = use(FormErrorsContext);
  const error = useSentence(ownError || form?.errors.get(id));
  const describedBy = joinClasses(!!error && `${id}-error`, !!hint && `${id}-hint`);
  return (
    <div
      className={joinClasses("group/field flex min-w-0 flex-col gap-1.5", className)}
      onChange={() => form?.clear(id)}
    >
      <label htmlFor={id} className={hideLabel ? "sr-only" : "text-sm font-medium"}>
        {label}
      </label>
      {children({
        id,
        "data-field": true,
        "aria-describedby": describedBy || undefined,
        "aria-invalid": error ? true : undefined,
      })}
      {error && (
        <p id={`${id}-error`} role="alert" className="text-sm text-danger">
          {error}
        </p>
      )}
      {hint && (
        <div id={`${id}-hint`} className="text-sm text-muted">
          {markEmails(hint)}
        </div>
      )}
    </div>
  );
}

function splitProps<Props extends Labelling>(
  props: Props,
): [Labelling, Omit<Props, keyof Labelling>] {
  const { label, hideLabel, hint, error, className, ...rest } = props;
  return [{ label, hideLabel, hint, error, className }, rest];
}

type TextFieldProps = Labelling & ComponentProps<"input">;

export function TextField(props: TextFieldProps): ReactNode {
  const [labelling, rest] = splitProps(props);
  return (
    <Field {...labelling}>
      {(control) => <input className="control" {...control} {...rest} />}
    </Field>
  );
}

/** A field for an email address. Not `type="email"`, which refuses or rewrites non-ASCII ones. */
export function EmailField(props: TextFieldProps): ReactNode {
  return <TextField inputMode="email" autoCapitalize="none" spellCheck={false} {...props} />;
}

export function PasswordField(props: TextFieldProps): ReactNode {
  const t = useTranslations("common");
  const [labelling, rest] = splitProps(props);
  const [revealed, setRevealed] = useState(false);
  return (
    <Field {...labelling}>
      {(control) => (
        <div className="relative">
          <input
            type={revealed ? "text" : "password"}
            autoCapitalize="none"
            autoCorrect="off"
            spellCheck={false}
            className="control pr-11"
            {...control}
            {...rest}
          />
          <IconButton
            label={t(revealed ? "hideTyping" : "showTyping")}
            icon={revealed ? EyeOff : Eye}
            onClick={() => setRevealed(!revealed)}
            className="absolute top-0.5 right-0.5"
          />
        </div>
      )}
    </Field>
  );
}

export function TextArea(props: Labelling & ComponentProps<"textarea">): ReactNode {
  const [labelling, rest] = splitProps(props);
  return (
    <Field {...labelling}>
      {(control) => <textarea rows={3} className="control py-2" {...control} {...rest} />}
    </Field>
  );
}

/** A native select. Its children are `<option>` elements. */
export function Select(props: Labelling & ComponentProps<"select">): ReactNode {
  const [labelling, rest] = splitProps(props);
  return (
    <Field {...labelling}>
      {(control) => (
        <div className="relative">
          <select className="control appearance-none truncate pr-9" {...control} {...rest} />
          <ChevronDown className="pointer-events-none absolute top-3 right-3 text-muted" />
        </div>
      )}
    </Field>
  );
}
