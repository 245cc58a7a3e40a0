"use client";

import { useMutation } from "@tanstack/react-query";
import { LogOut } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button, type ButtonProps } from "@/ui/kit/button";
import { showErrorToast } from "@/ui/kit/toast";
import { recheckStatus } from "./status";

/** Signs out. It works only on private pages, where `SessionGate` then leaves for /login. */
export function SignOutButton(props: ButtonProps): ReactNode {
  const t = useTranslations("common");
  const logout = useMutation(
    trpc.auth.logout.mutationOptions({
      meta: { refresh: false },
      onSuccess: recheckStatus,
      onError: showErrorToast,
    }),
  );
  return (
    <Button icon={LogOut} busy={logout.isPending} onClick={() => logout.mutate()} {...props}>
      {t("signOut")}
    </Button>
  );
}
