/** Extra attributes, such as `e:platform="linux"`, which a layout can use as tokens. */
import type { ExtraAttributes } from "../../model/descriptor.ts";
import type { XmlElement } from "../xml.ts";

const STANDARD = new Set([
  ...["organisation", "module", "revision", "branch", "status", "publication"],
  ...["namespace", "default", "resolver"],
  ...["name", "type", "ext", "conf", "url", "classifier"],
]);

/** Of an `<info>` or an `<artifact>`. As in Ivy, the namespace is no part of the name. */
export function readExtras({ attributes }: XmlElement): ExtraAttributes | undefined {
  const extras = Object.entries(attributes).flatMap(([key, value]): [string, string][] => {
    const name = key.slice(key.indexOf(":") + 1);
    const isExtra = !STANDARD.has(key) && name !== "classifier" && !key.startsWith("xmlns");
    return isExtra && value ? [[name, value]] : [];
  });
  return extras.length > 0 ? Object.fromEntries(extras) : undefined;
}
