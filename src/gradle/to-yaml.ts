/** The manifest of a script as a ws.yaml that a person would have written. */
import { isDeepStrictEqual } from "node:util";
import { Document, isScalar, visit } from "yaml";
import {
  type ConfigurationSet,
  fillAxes,
  type Variant,
  variantsOf,
} from "../model/configuration-set.ts";

type Block = Record<string, unknown>;

const WIDEST_FLOW = 70;
const ORDER = ["group", "name", "version", "description", "properties", "repositories"];

function mapText(value: unknown, change: (text: string) => string): unknown {
  if (typeof value === "string") return change(value);
  if (Array.isArray(value)) return value.map((it) => mapText(it, change));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, it]) => [change(key), mapText(it, change)]),
  );
}

/** Joins packages that differ only by variant, using `<Platform>` and `<Configuration>`. */
export function foldAxes(packages: Block, set: ConfigurationSet): Block {
  const variants = variantsOf(set.type);
  const rest = new Map(Object.entries(packages));
  const folded = new Map<string, unknown>();
  for (const [name, entry] of rest) {
    const attempts = variants.flatMap((variant): Variant[] => [
      variant,
      { configuration: variant.configuration },
      { platform: variant.platform },
    ]);
    const fold = attempts
      .map(({ platform, configuration }) => {
        const withToken = (text: string, value: string | undefined, token: string): string =>
          value && name.includes(value) ? text.replaceAll(value, token) : text;
        const general = (text: string): string =>
          withToken(withToken(text, platform, "<Platform>"), configuration, "<Configuration>");
        const [key, pattern] = [general(name), mapText(entry, general)];
        const names = new Set(variants.map((it) => fillAxes(key, it)));
        const fits = variants.every((it) =>
          isDeepStrictEqual(
            rest.get(fillAxes(key, it)),
            mapText(pattern, (text) => fillAxes(text, it, key)),
          ),
        );
        return names.size > 1 && fits ? { key, pattern, names } : undefined;
      })
      .find(Boolean);
    folded.set(fold?.key ?? name, fold?.pattern ?? entry);
    for (const each of fold?.names ?? []) rest.delete(each);
  }
  return Object.fromEntries(folded);
}

/** A list of one text is written as that text, and an empty block as nothing. */
function shortened(value: unknown): unknown {
  if (Array.isArray(value))
    return value.length === 1 && typeof value[0] === "string"
      ? shortened(value[0])
      : value.map(shortened);
  if (value === "true" || value === "false") return value === "true";
  if (typeof value !== "object" || value === null) return value;
  const entries = Object.entries(value).map(([key, it]) => [
    key,
    shortened(key === "configurationSet" && it.length === 1 ? it[0] : it),
  ]);
  return entries.length > 0 ? Object.fromEntries(entries) : null;
}

export function formatManifest(manifest: Block): string {
  const rank = (key: string): number => (ORDER.includes(key) ? ORDER.indexOf(key) : ORDER.length);
  const entries = Object.entries(manifest).sort(([a], [b]) => rank(a) - rank(b));
  const document = new Document(shortened(Object.fromEntries(entries)) ?? {}, {
    aliasDuplicateObjects: false,
  });
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every(isScalar) && JSON.stringify(list).length < WIDEST_FLOW;
    },
    Pair(_, { key, value }, path) {
      if (path.length === 2 && isScalar(key) && !isScalar(value))
        key.spaceBefore = key.value !== entries[0]?.[0];
    },
  });
  return document.toString({ lineWidth: 0, nullStr: "", flowCollectionPadding: false });
}
