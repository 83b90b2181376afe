import { invalid, type XmlElement } from "../xml.ts";

const MOST_PAIRS = 1_000_000;

/** To be called before that many pairs of configurations are made. */
export type MappingBudget = (element: XmlElement, pairs: number) => void;

/** Lists and wildcards multiply, so a small descriptor could otherwise fill the memory. */
export function createMappingBudget(): MappingBudget {
  let left = MOST_PAIRS;
  return (element, pairs) => {
    left -= pairs;
    if (left < 0)
      throw invalid(element, `it links more than ${MOST_PAIRS} pairs of configurations`);
  };
}
