import { existsSync } from "node:fs";
import { join } from "node:path";
import { unpackDebianPackage } from "@/platform/db/embedded/unpack";
import { readMachine } from "@/platform/env";

const PLACES = [
  "usr/lib/galera/libgalera_smm.so",
  "usr/lib/libgalera_smm.so",
  "usr/lib64/galera/libgalera_smm.so",
  "usr/lib64/galera-4/libgalera_smm.so",
];

const findUnder = (root: string) => PLACES.map((place) => join(root, place)).find(existsSync);

/** An installed Galera library or, on Debian and Ubuntu, one unpacked without root rights. */
export async function findGaleraLibrary(): Promise<string> {
  const { cacheDir, childEnv } = readMachine();
  const root = join(cacheDir, `galera-${process.arch}`);
  const found = process.env.GALERA_LIBRARY || (findUnder("/") ?? findUnder(root));
  if (found) return found;
  const cause = await unpackDebianPackage("galera-4", root, childEnv).catch((error) => error);
  const unpacked = findUnder(root);
  if (unpacked) return unpacked;
  throw new Error(
    "The cluster tests need Galera 4: install your system's galera-4 package, or set GALERA_LIBRARY to the path of libgalera_smm.so.",
    { cause },
  );
}
