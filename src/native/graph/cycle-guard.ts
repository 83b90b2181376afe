import { WsError } from "../../platform/error.ts";

/** Stops a walk through components that comes back to one it has not finished. */
export class CycleGuard<Key> {
  /** The names of the unfinished components, outermost first. */
  readonly #open = new Map<Key, string>();

  enter<T>(key: Key, name: string, work: () => T): T {
    if (this.#open.has(key)) {
      const cycle = [...this.#open.values()].slice([...this.#open.keys()].indexOf(key));
      const message = `components depend on each other in a cycle: ${[...cycle, name].join(" > ")}`;
      throw new WsError("manifest.native", message, {
        hint: "move what they share into a library of its own",
      });
    }
    this.#open.set(key, name);
    try {
      return work();
    } finally {
      this.#open.delete(key);
    }
  }
}
