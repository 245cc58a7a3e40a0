import { listDisabledFeatures } from "@/core/optional-features/switches";
import { withLastKnown } from "@/server/last-known";
import { OPTIONAL_FEATURES } from "./declared";

export const listDisabledFeaturesForPage = withLastKnown(listDisabledFeatures, []);

/** Whether the page is, or is below, one that a feature which is off has declared. */
export function isPageDisabled(path: string, disabled: string[]): boolean {
  return OPTIONAL_FEATURES.filter(({ name }) => disabled.includes(name))
    .flatMap(({ pages }) => pages)
    .some((page) => path === page || path.startsWith(`${page}/`));
}
