// Next.js declares this too, but only after a first build.
declare module "*.css";
