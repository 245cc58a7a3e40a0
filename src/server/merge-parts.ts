type Tree = Record<string, unknown>;

function isPlainObject(value: unknown): value is Tree {
  return typeof value === "object" && value !== null && !("_def" in value);
}

/**
 * Merges the features' nested objects into one. A function, a procedure or a tRPC router is a leaf.
 * Two leaves under one name throw, so that no feature can replace another's by accident.
 */
export function mergeParts<Part extends Tree>(parts: Array<Part | undefined>, path = ""): Part {
  const merged: Tree = {};
  for (const [name, value] of parts.flatMap((part) => Object.entries(part ?? {}))) {
    const earlier = merged[name];
    if (earlier === undefined) merged[name] = value;
    else if (isPlainObject(earlier) && isPlainObject(value))
      merged[name] = mergeParts([earlier, value], `${path}${name}.`);
    else throw new Error(`Two features declare ${path}${name}.`);
  }
  return merged as Part;
}
