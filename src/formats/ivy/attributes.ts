import type { WsError } from "../../platform/error.ts";
import { malformed, type XmlElement } from "../xml.ts";

export function invalid(element: XmlElement, problem: string): WsError {
  const position = element.position();
  return malformed(position.file, problem, position);
}

export function required(element: XmlElement, attribute: string): string {
  const value = element.attributes[attribute];
  if (value) return value;
  throw invalid(element, `<${element.name}> lacks its "${attribute}" attribute`);
}
