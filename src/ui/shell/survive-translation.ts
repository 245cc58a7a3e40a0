// A browser's translator swaps text nodes for <font> elements, while React keeps using the nodes
// that it made: it throws when it removes one or inserts before one, and its changes to their text
// never show. So each element's own children are remembered, and put back just before React needs
// one of them. The translator then sees new text, and translates it again.

/** For each translated element, the children that it would have without translation. */
const ownChildren = new WeakMap<Node, Node[]>();
/** For each node that the translator took away, the element that it belongs in. */
const ownParent = new WeakMap<Node, Node>();

const isFont = (node: Node): boolean => node.nodeName === "FONT";
const addsFont = (record: MutationRecord): boolean => [...record.addedNodes].some(isFont);
const removesFont = (record: MutationRecord): boolean => [...record.removedNodes].some(isFont);
const removesText = ({ removedNodes }: MutationRecord): boolean => removedNodes[0] instanceof Text;

function replaceNodes(
  children: Node[],
  removed: NodeList,
  added: NodeList,
  next: Node | null,
): Node[] {
  const moved = new Set([...removed, ...added]);
  const kept = children.filter((child) => !moved.has(child));
  const index = next ? kept.indexOf(next) : -1;
  kept.splice(index < 0 ? kept.length : index, 0, ...added);
  return kept;
}

/** Follows a change that React made to a translated element. */
function followChange(parent: Node, record: MutationRecord): void {
  const children = ownChildren.get(parent);
  if (!children) return;
  const { removedNodes, addedNodes, previousSibling, nextSibling } = record;
  if (!removesFont(record)) {
    ownChildren.set(parent, replaceNodes(children, removedNodes, addedNodes, nextSibling));
  } else if (!previousSibling && !nextSibling) {
    // Setting `textContent` has replaced everything.
    ownChildren.delete(parent);
  }
}

function rememberChildren(
  observer: MutationObserver,
  parent: Node,
  translation: MutationRecord[],
): void {
  let children = ownChildren.get(parent);
  if (!children) {
    children = [...parent.childNodes];
    for (const { addedNodes, removedNodes, nextSibling } of translation.toReversed()) {
      children = replaceNodes(children, addedNodes, removedNodes, nextSibling);
    }
    ownChildren.set(parent, children);
  }
  for (const child of children) {
    if (child.parentNode === parent) continue;
    ownParent.set(child, parent);
    if (child instanceof Text) observer.observe(child, { characterData: true });
  }
}

function readRecords(observer: MutationObserver, records: MutationRecord[]): void {
  const byParent = new Map<Node, MutationRecord[]>();
  const changedTexts: Node[] = [];
  for (const record of records) {
    if (record.type === "characterData") changedTexts.push(record.target);
    else byParent.get(record.target)?.push(record) ?? byParent.set(record.target, [record]);
  }
  for (const [parent, changes] of byParent) {
    if (isFont(parent)) continue;
    const start = changes.some(addsFont)
      ? changes.findIndex(
          (record) => addsFont(record) || (removesText(record) && !record.addedNodes.length),
        )
      : changes.length;
    for (const record of changes.slice(0, start)) followChange(parent, record);
    if (start < changes.length) rememberChildren(observer, parent, changes.slice(start));
  }
  for (const text of changedTexts) putBack(text);
}

/** Undoes the translation of the element that `node` was taken from. Other children stay put. */
function putBack(node: Node): void {
  const parent = ownParent.get(node);
  const children = parent && ownChildren.get(parent);
  if (!parent || !children?.includes(node) || node.parentNode === parent) return;
  ownChildren.delete(parent);
  for (const child of [...parent.childNodes]) if (!children.includes(child)) child.remove();
  let next: Node | null = null;
  for (const child of children.toReversed()) {
    if (child.parentNode !== parent || child.nextSibling !== next) parent.insertBefore(child, next);
    next = child;
  }
}

/** Call once, before React starts. On a page that is not translated it changes nothing. */
export function surviveTranslation(): void {
  const observer = new MutationObserver((records) => readRecords(observer, records));
  observer.observe(document, { childList: true, subtree: true });

  /** Whether `node` is a child of `parent`, if need be after undoing a translation. */
  function ensureChild(parent: Node, node: Node): boolean {
    if (node.parentNode === parent) return true;
    readRecords(observer, observer.takeRecords());
    putBack(node);
    return node.parentNode === parent;
  }

  // Text that some other tool took away cannot be put back, but must not stop the page either.
  const { insertBefore, removeChild } = Node.prototype;
  Node.prototype.removeChild = function <Child extends Node>(child: Child): Child {
    if (ensureChild(this, child) || !(child instanceof Text)) removeChild.call(this, child);
    return child;
  };
  Node.prototype.insertBefore = function <Child extends Node>(
    child: Child,
    next: Node | null,
  ): Child {
    const lost = next && !ensureChild(this, next) && next instanceof Text;
    insertBefore.call(this, child, lost ? null : next);
    return child;
  };
}
