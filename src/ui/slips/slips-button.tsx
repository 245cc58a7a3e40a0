"use client";

import { Printer } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { SlipAudience } from "@/contract/manage";
import { Button, type ButtonProps } from "@/ui/kit/button";
import { SlipsDialog } from "./slips-dialog";

export function SlipsButton({ of, ...button }: ButtonProps & { of: SlipAudience }): ReactNode {
  const t = useTranslations("slips");
  const [chosen, setChosen] = useState<SlipAudience>();
  return (
    <>
      <Button icon={Printer} onClick={() => setChosen(of)} {...button}>
        {t("open")}
      </Button>
      {chosen && <SlipsDialog of={chosen} onClose={() => setChosen(undefined)} />}
    </>
  );
}
