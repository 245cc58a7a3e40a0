"use client";

import { ArrowUp } from "lucide-react";
import { type ReactNode, type RefObject, useEffect, useState } from "react";
import { Button } from "@/ui/kit/button";

type AttentionPointerProps = { target: RefObject<HTMLElement | null>; label: string };

/** Leads back to the pupils who need the teacher, while those are scrolled off the top. */
export function AttentionPointer({ target, label }: AttentionPointerProps): ReactNode {
  const [isAbove, setAbove] = useState(false);
  useEffect(() => {
    const observer = new IntersectionObserver((entries) =>
      setAbove((entries.at(-1)?.boundingClientRect.bottom ?? 1) <= 0),
    );
    if (target.current) observer.observe(target.current);
    return () => observer.disconnect();
  }, [target]);
  if (!isAbove) return null;
  return (
    <div className="fixed top-3 left-1/2 z-20 -translate-x-1/2 rounded-lg whitespace-nowrap shadow-raised">
      <Button variant="danger" icon={ArrowUp} onClick={() => target.current?.scrollIntoView()}>
        {label}
      </Button>
    </div>
  );
}
