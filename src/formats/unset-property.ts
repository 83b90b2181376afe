import { type Coordinate, formatCoordinate } from "../model/coordinate.ts";
import type { Flaw } from "../model/descriptor.ts";
import type { XmlElement } from "./xml.ts";

/** For a dependency whose coordinate still holds a property. */
export function unsetProperty(requested: Coordinate, element: XmlElement): Flaw | undefined {
  const [property] = /\$\{[^}]*\}/.exec(formatCoordinate(requested)) ?? [];
  if (!property) return undefined;
  return { message: `the descriptor gives ${property} no value`, position: element.position() };
}
