import type { Scoped } from "../../model/descriptor.ts";
import { splitList } from "../../model/mapping.ts";
import { childrenOf, required, type XmlElement } from "../xml.ts";

/** The configurations named by a `conf` attribute and by nested `<conf>` elements. */
export function readScope(element: XmlElement, fallback = "*"): Scoped {
  const nested = childrenOf(element, "conf").map((conf) => required(conf, "name"));
  const named = [...splitList(element.attributes.conf ?? ""), ...nested];
  return { configurations: named.length > 0 ? named : splitList(fallback) };
}
