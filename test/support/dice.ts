import { createHash } from "node:crypto";

/** Random choices that follow from a text alone, on every machine. */
export class Dice {
  private bytes = Buffer.alloc(0);
  private refills = 0;

  constructor(private readonly seed: string) {}

  /** At least 0, and less than 1. */
  private next(): number {
    if (this.bytes.length === 0) {
      this.bytes = createHash("sha512")
        .update(`${this.seed}/${this.refills++}`)
        .digest();
    }
    const value = this.bytes.readUInt16BE();
    this.bytes = this.bytes.subarray(2);
    return value / 2 ** 16;
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  between(least: number, most: number): number {
    return least + Math.floor(this.next() * (most - least + 1));
  }

  pick<T>(items: readonly T[]): T {
    return items[this.between(0, items.length - 1)];
  }

  /** Different items, in random order. */
  some<T>(items: readonly T[], least: number, most: number): T[] {
    const rest = [...items];
    const count = Math.min(rest.length, this.between(least, most));
    return Array.from({ length: count }, () => rest.splice(this.between(0, rest.length - 1), 1)[0]);
  }

  maybe<T>(probability: number, make: () => T): T | undefined {
    return this.chance(probability) ? make() : undefined;
  }

  several<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.between(least, most) }, (_, index) => make(index));
  }
}
