import type * as features from "@/server/features";
import { mergeParts } from "@/server/merge-parts";
import { FEATURES } from "@/server/registry";
import { router } from "./procedures";

type Feature = (typeof features)[keyof typeof features];

/** The procedures of every feature, as one type: `A | B` becomes `A & B`. */
type Procedures = (
  Feature extends infer Each
    ? Each extends { procedures: infer Own }
      ? (procedures: Own) => void
      : never
    : never
) extends (procedures: infer All) => void
  ? All
  : never;

export const appRouter = router(
  mergeParts(FEATURES.map(({ procedures }) => procedures)) as Procedures,
);

export type AppRouter = typeof appRouter;
