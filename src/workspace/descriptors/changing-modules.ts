/**
 * One dependency that is `changing` makes a module so for the whole run. It may come to light only
 * after another dependency has taken that module from the cache, and then resolving starts over.
 */
export class ChangingModules {
  readonly #changing = new Set<string>();
  readonly #takenFromCache = new Set<string>();

  /** Notes a request for a coordinate, and tells whether the cache may answer it. */
  mayUseCache(coordinate: string, isChanging: boolean): boolean {
    if (isChanging) this.#changing.add(coordinate);
    if (this.#changing.has(coordinate)) return false;
    this.#takenFromCache.add(coordinate);
    return true;
  }

  /** Whether the cache has answered for a module that turned out to be changing. Tells so once. */
  mustStartOver(): boolean {
    const late = [...this.#changing].filter((it) => this.#takenFromCache.delete(it));
    return late.length > 0;
  }
}
