import type { ServerFeature } from "./feature";
import * as features from "./features";

export const FEATURES: ServerFeature[] = Object.values(features);
