"use client";

import { Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { IconButton } from "@/ui/kit/button";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";

type DeleteButtonProps = {
  label: string;
  question: string;
  description: string;
  onDelete: () => Promise<unknown>;
};

export function DeleteButton({
  label,
  question,
  description,
  onDelete,
}: DeleteButtonProps): ReactNode {
  const t = useTranslations("common");
  const [asking, setAsking] = useState(false);
  return (
    <>
      <IconButton label={label} icon={Trash2} onClick={() => setAsking(true)} className="-my-1.5" />
      <ConfirmDialog
        open={asking}
        onClose={() => setAsking(false)}
        title={question}
        description={<p className="line-clamp-4 wrap-anywhere">{description}</p>}
        confirmLabel={t("delete")}
        danger
        onConfirm={onDelete}
      />
    </>
  );
}
