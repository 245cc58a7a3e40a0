import type { ReactNode } from "react";
import { Logo } from "@/ui/kit/logo";
import { LanguageMenu } from "./language-menu";
import { ThemeMenu } from "./theme-menu";

type PublicFrameProps = { actions?: ReactNode; children: ReactNode };

/** The frame of a page that needs no session. */
export function PublicFrame({ actions, children }: PublicFrameProps): ReactNode {
  return (
    <div className="flex min-h-dvh flex-col">
      <header className="flex items-center gap-1 px-4 py-3 sm:px-6">
        <a href="/" className="mr-auto flex min-w-0 rounded-md">
          <Logo />
        </a>
        <LanguageMenu />
        <ThemeMenu />
        {actions}
      </header>
      <main className="mx-auto flex w-full max-w-6xl flex-1 flex-col px-4 pt-2 pb-10 sm:px-6 sm:pb-20">
        {children}
      </main>
    </div>
  );
}
