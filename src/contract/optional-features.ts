/** The request header in which the server tells Next.js which features are off, joined by commas. */
export const DISABLED_FEATURES_HEADER = "x-portero-disabled-features";
