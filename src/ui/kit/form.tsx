"use client";

import {
  type ComponentProps,
  type ReactNode,
  useCallback,
  useEffect,
  useRef,
  useState,
} from "react";
import { joinClasses } from "./classes";
import {
  type FieldErrors,
  FormErrorsContext,
  findControl,
  listControls,
  matchError,
  readBrowserErrors,
} from "./field-errors";

/** Reads a named field as text. A missing field, or an unticked box, is empty. */
export type ReadField = (name: string) => string;

/** Shows a translated sentence beside a named field, for a check that the page makes itself. */
export type RefuseField = (name: string, sentence: string) => void;

type FormProps = Omit<ComponentProps<"form">, "onSubmit" | "onInvalid" | "onReset" | "ref"> & {
  onSubmit: (field: ReadField, form: HTMLFormElement, refuse: RefuseField) => void;
};

const NO_ERRORS: FieldErrors = new Map();

/** A form. With an `ErrorNotice` inside, a refusal appears beside the field that it names. */
export function Form({ onSubmit, className, children, ...rest }: FormProps): ReactNode {
  const ref = useRef<HTMLFormElement>(null);
  const [errors, setErrors] = useState(NO_ERRORS);
  const focusIsDue = useRef(false);

  const show = useCallback((found: FieldErrors) => {
    focusIsDue.current = found.size > 0;
    setErrors(found.size > 0 ? found : NO_ERRORS);
  }, []);

  const place = useCallback(
    (error: unknown) => {
      const { errors: found, unplaced } = matchError(listControls(ref.current), error);
      show(found);
      return unplaced;
    },
    [show],
  );

  function clear(controlId: string): void {
    if (errors.has(controlId)) setErrors(new Map([...errors].filter(([id]) => id !== controlId)));
  }

  function refuse(name: string, sentence: string): void {
    const control = findControl(listControls(ref.current), [name]);
    if (!control) throw new Error(`the form has no field named ${name}`);
    show(new Map([[control.id, sentence]]));
  }

  // After rendering, so that a screen reader finds the error when the focus arrives.
  useEffect(() => {
    const first = focusIsDue.current && listControls(ref.current).find(({ id }) => errors.has(id));
    if (!first) return;
    focusIsDue.current = false;
    first.focus();
  }, [errors]);

  return (
    <form
      ref={ref}
      // POST, so that a password never lands in the URL, even if the script fails.
      method="post"
      className={joinClasses("flex flex-col gap-4", className)}
      onSubmit={(event) => {
        event.preventDefault();
        show(NO_ERRORS);
        const data = new FormData(event.currentTarget);
        onSubmit((name) => String(data.get(name) ?? ""), event.currentTarget, refuse);
      }}
      onInvalid={(event) => {
        const controls = listControls(event.currentTarget);
        if (!controls.some((control) => control === event.target)) return;
        event.preventDefault();
        show(readBrowserErrors(controls));
      }}
      onReset={() => show(NO_ERRORS)}
      {...rest}
    >
      <FormErrorsContext value={{ errors, place, clear }}>{children}</FormErrorsContext>
    </form>
  );
}

/** The row of buttons that ends a form or a dialog. Put the main one last. */
export function Actions({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="flex flex-col-reverse gap-2 pt-1 sm:flex-row sm:flex-wrap sm:justify-end">
      {children}
    </div>
  );
}
