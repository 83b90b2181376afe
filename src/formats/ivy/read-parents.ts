/** `<extends>`: a descriptor that takes configurations and dependencies from another. */
import { type Coordinate, formatCoordinate, isPlainCoordinate } from "../../model/coordinate.ts";
import { splitList } from "../../model/mapping.ts";
import { distinctBy } from "../../platform/collections.ts";
import { childOf, childrenOf, invalid, required, type XmlElement } from "../xml.ts";

export interface Parent {
  readonly id: Coordinate;
  takes(part: "info" | "configurations" | "dependencies" | "licenses"): boolean;
}

export function parentsOf(root: XmlElement): Parent[] {
  const elements = childrenOf(childOf(root, "info"), "extends").map((element) => {
    const [group = "", name = "", version = ""] = ["organisation", "module", "revision"].map((it) =>
      required(element, it),
    );
    const id = { group, name, version };
    if (!isPlainCoordinate(id))
      throw invalid(element, `"${formatCoordinate(id)}" is not a valid coordinate`);
    const parts = splitList((element.attributes.extendType ?? "all").toLowerCase());
    return { id, takes: (part: string) => parts.includes("all") || parts.includes(part) };
  });
  return distinctBy(elements, ({ id }) => formatCoordinate(id));
}
