/** A manifest as text, lists and blocks, each of which knows where it was written. */
import { REPOSITORY_KINDS } from "../model/repository-spec.ts";
import type { Position } from "../platform/error.ts";

export interface TreeField {
  /** Of the key. */
  readonly position: Position;
  readonly value: Tree;
}

export type Tree = { readonly position: Position } & (
  | { readonly kind: "empty" }
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "list"; readonly items: readonly Tree[] }
  | { readonly kind: "block"; readonly fields: ReadonlyMap<string, TreeField> }
);

export type TreePath = readonly (string | number)[];

export function fieldsOf(tree: Tree | undefined): ReadonlyMap<string, TreeField> {
  return tree?.kind === "block" ? tree.fields : new Map();
}

export function toPlain(tree: Tree): unknown {
  if (tree.kind === "empty") return undefined;
  if (tree.kind === "text") return tree.text;
  if (tree.kind === "list") return tree.items.map(toPlain);
  return Object.fromEntries([...tree.fields].map(([key, { value }]) => [key, toPlain(value)]));
}

/** The place of the value at `path`, or of its key, or else of the nearest thing around it. */
export function locate(tree: Tree, path: TreePath, part: "key" | "value"): Position {
  let here: TreeField = { position: tree.position, value: tree };
  for (const step of path) {
    const { value } = here;
    const item = value.kind === "list" ? value.items[Number(step)] : undefined;
    const next = item ? { position: item.position, value: item } : fieldsOf(value).get(`${step}`);
    // A single item may stand for a list of one, and has no index to follow.
    here = next ?? here;
  }
  return part === "value" && here.value.kind === "text" ? here.value.position : here.position;
}

/** By block: the key for which the short form of an entry stands. */
const SHORT_FORMS = new Map([
  ["packedDependencies", "dependency"],
  ["thirdPartyDependencies", "url"],
]);

function inLongForm(tree: Tree, block: string): Tree {
  const key = SHORT_FORMS.get(block);
  if (!key || tree.kind !== "text") return tree;
  const { position } = tree;
  return { kind: "block", position, fields: new Map([[key, { position, value: tree }]]) };
}

/** Blocks merge key by key; anything else in `over` replaces what is in `base`. */
export function mergeTrees(base: Tree, written: Tree, parentKey = "", key = ""): Tree {
  // Another address for an archive must not drop the entry's patches and settings.
  const keepsRest = parentKey === "thirdPartyDependencies" && fieldsOf(base).has("url");
  const over = keepsRest ? inLongForm(written, parentKey) : written;
  if (over.kind === "empty") return base;
  if (over.kind !== "block") return over;
  // Another kind of repository has other keys, and the login and `push` were not meant for it.
  const isNewKind = (kind: string): boolean => over.fields.has(kind) && !fieldsOf(base).has(kind);
  if (!parentKey && key === "binaryCache" && REPOSITORY_KINDS.some(isNewKind)) return over;
  const fields = new Map(fieldsOf(inLongForm(base, parentKey)));
  for (const [name, field] of over.fields) {
    const under = fields.get(name);
    const value = under ? mergeTrees(under.value, field.value, key, name) : field.value;
    const position = (value.kind === "block" && under?.position) || field.position;
    fields.set(name, { position, value });
  }
  return { kind: "block", position: base.position, fields };
}
