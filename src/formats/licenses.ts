import type { License } from "../model/release.ts";
import { childOf, childrenOf, type XmlElement } from "./xml.ts";

/** Those that an ivy.xml or a POM states itself. */
export function licensesIn(root: XmlElement): License[] {
  const ofIvy = childrenOf(childOf(root, "info"), "license").map(
    ({ attributes: { name, url } }) => ({ name, url }),
  );
  const ofPom = childrenOf(childOf(root, "licenses"), "license").map((it) => ({
    name: childOf(it, "name")?.text,
    url: childOf(it, "url")?.text,
  }));
  return [...ofIvy, ...ofPom].flatMap(({ url, name = url }) => (name ? { name, url } : []));
}
