"use client";

import { Check, Ellipsis, type LucideIcon } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useEffect, useId, useRef, useState } from "react";
import { Button, IconButton } from "./button";

type MenuItem = {
  label: string;
  icon?: LucideIcon;
  onSelect: () => void;
  danger?: boolean;
  /** Set it on every item to make the menu a choice of one. */
  checked?: boolean;
};

type MenuProps = {
  label: string;
  icon?: LucideIcon;
  /** Shows the label beside the icon. */
  showLabel?: boolean;
  /** False entries are skipped, for `condition && item`. */
  items: (MenuItem | false)[];
};

const GAP_PX = 6;

/** Puts the menu under its button, or above where there is no room, and inside the window. */
function placeMenu(menu: HTMLElement, button: HTMLElement): void {
  const anchor = button.getBoundingClientRect();
  const fitsBelow = anchor.bottom + GAP_PX + menu.offsetHeight <= innerHeight;
  const top = fitsBelow ? anchor.bottom + GAP_PX : anchor.top - GAP_PX - menu.offsetHeight;
  menu.style.top = `${Math.max(GAP_PX, top) + scrollY}px`;
  menu.style.left = `${Math.max(GAP_PX, anchor.right - menu.offsetWidth) + scrollX}px`;
}

function moveFocus(event: KeyboardEvent<HTMLElement>): void {
  if (event.key === "Tab") event.currentTarget.hidePopover();
  const items = [...event.currentTarget.querySelectorAll("button")];
  const index = items.indexOf(document.activeElement as HTMLButtonElement);
  const next = { ArrowDown: index + 1, ArrowUp: index - 1, Home: 0, End: -1 }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  items.at(next % items.length)?.focus();
}

export function Menu({ label, icon = Ellipsis, showLabel, items }: MenuProps): ReactNode {
  const id = useId();
  const buttonRef = useRef<HTMLButtonElement>(null);
  const menuRef = useRef<HTMLDivElement>(null);
  const [open, setOpen] = useState(false);

  useEffect(() => {
    if (!open || !menuRef.current || !buttonRef.current) return;
    placeMenu(menuRef.current, buttonRef.current);
    menuRef.current.querySelector("button")?.focus({ preventScroll: true });
  }, [open]);

  const trigger = { ref: buttonRef, icon, popoverTarget: id, "aria-haspopup": "menu" as const };
  return (
    <>
      {showLabel ? (
        <Button {...trigger}>{label}</Button>
      ) : (
        <IconButton {...trigger} label={label} />
      )}
      <div
        ref={menuRef}
        id={id}
        popover="auto"
        role="menu"
        aria-label={label}
        onToggle={(event) => setOpen(event.newState === "open")}
        onKeyDown={moveFocus}
        className="absolute inset-auto w-max max-w-72 min-w-44 rounded-xl border bg-surface p-1 text-ink shadow-raised empty:invisible"
      >
        {open && items.map((item) => item && <MenuButton key={item.label} item={item} menu={id} />)}
      </div>
    </>
  );
}

function MenuButton({ item, menu }: { item: MenuItem; menu: string }): ReactNode {
  const { label, icon: Icon, onSelect, danger, checked } = item;
  const role = checked === undefined ? "menuitem" : "menuitemradio";
  return (
    <button
      type="button"
      {...{ role, "aria-checked": checked }}
      tabIndex={-1}
      onClick={() => {
        document.getElementById(menu)?.hidePopover();
        onSelect();
      }}
      className={`flex min-h-9 w-full items-center gap-2.5 rounded-lg px-2.5 text-left text-sm font-medium -outline-offset-2 hover:bg-sunken focus-visible:bg-sunken ${danger ? "text-danger" : ""}`}
    >
      {Icon && <Icon className={danger ? "" : "text-muted"} />}
      <span className="flex-1">{label}</span>
      {checked && <Check className="text-accent" />}
    </button>
  );
}
