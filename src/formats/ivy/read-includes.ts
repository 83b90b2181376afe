/** `<include>` in `<configurations>`: configurations that lie in another file. */
import { childOf, invalid, type XmlElement } from "../xml.ts";

/** A file that may include others, each by a location that is relative to it. */
export interface IncludingFile {
  readonly root: XmlElement;
  /** Undefined if there is no such file in the repository. */
  open(location: string): Promise<IncludingFile | undefined>;
}

const MOST_INCLUDES = 50;

export function locationOfInclude({ attributes }: XmlElement): string {
  return attributes.file ?? attributes.url ?? "";
}

/**
 * In Gradle and Ivy, an included file's defaults replace those of the file that includes it. It
 * always has a `defaultconf`, if only by default.
 */
function defaultsOf({ attributes }: XmlElement): XmlElement["attributes"] {
  const { defaultconfmapping, confmappingoverride } = attributes;
  return {
    defaultconf: attributes.defaultconf ?? defaultconfmapping ?? "*->*",
    ...(defaultconfmapping !== undefined && { defaultconfmapping }),
    ...(confmappingoverride === "true" && { confmappingoverride }),
  };
}

async function expand(
  list: XmlElement,
  file: IncludingFile,
  includes: { count: number },
): Promise<XmlElement> {
  let { attributes } = list;
  const children: XmlElement[][] = [];
  for (const child of list.children) {
    const other = child.name === "include" && (await file.open(locationOfInclude(child)));
    if (!other) {
      children.push([child]);
      continue;
    }
    if (++includes.count > MOST_INCLUDES) {
      throw invalid(child, `it includes more than ${MOST_INCLUDES} files, or they form a cycle`);
    }
    const { root } = other;
    const theirs = root.name === "configurations" ? root : childOf(root, "configurations");
    if (!theirs) throw invalid(root, "an included file must hold <configurations>");
    const included = await expand(theirs, other, includes);
    attributes = { ...attributes, ...defaultsOf(included) };
    children.push([...included.children]);
  }
  return { ...list, attributes, children: children.flat() };
}

/** The descriptor with each `<include>` replaced by what it names. One that is not found stays. */
export async function withIncludes(file: IncludingFile): Promise<XmlElement> {
  const { root } = file;
  const list = childOf(root, "configurations");
  if (!childOf(list, "include") || !list) return root;
  const expanded = await expand(list, file, { count: 0 });
  return { ...root, children: root.children.map((it) => (it === list ? expanded : it)) };
}
