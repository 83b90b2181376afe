/** `<extends>`: a descriptor that takes configurations and dependencies from another. */
import { type Coordinate, formatCoordinate, type ModuleId } from "../../model/coordinate.ts";
import { splitList } from "../../model/mapping.ts";
import { distinctBy } from "../../platform/collections.ts";
import { checkedCoordinate, childOf, childrenOf, required, type XmlElement } from "../xml.ts";

export interface Parent {
  readonly id: Coordinate;
  /** Where to look first, from the descriptor that names it. */
  readonly location: string;
  takes(part: "info" | "configurations" | "dependencies" | "licenses"): boolean;
}

export function parentsOf(root: XmlElement): Parent[] {
  const elements = childrenOf(childOf(root, "info"), "extends").map((element) => {
    const [group = "", name = "", version = ""] = ["organisation", "module", "revision"].map((it) =>
      required(element, it),
    );
    const id = checkedCoordinate(element, { group, name, version });
    const parts = splitList((element.attributes.extendType ?? "all").toLowerCase());
    const takes = (part: string): boolean => parts.includes("all") || parts.includes(part);
    return { id, location: element.attributes.location ?? "../ivy.xml", takes };
  });
  return distinctBy(elements, ({ id }) => formatCoordinate(id));
}

/** Gradle and Ivy take the file at a parent's location whatever its revision. */
export function isDescriptorOf(root: XmlElement, { group, name }: ModuleId): boolean {
  const { organisation, module } = childOf(root, "info")?.attributes ?? {};
  return organisation === group && module === name;
}
