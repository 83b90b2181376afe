/** Gradle's named containers: mentioning a name in the container's own block creates the element. */
import type { Position } from "../../platform/error.ts";
import { scriptError } from "../groovy/syntax.ts";
import { Closure, configure, furnish, Host, isTrue, textOf, type Value } from "../groovy/values.ts";
import { asPath, plainText } from "./draft.ts";

export class Container extends Host {
  readonly elements = new Map<string, Host>();
  /** Run for every element, also for those that come later. */
  readonly #actions: ((element: Host) => void)[] = [];
  override readonly create: (name: string, at: Position) => Host;

  constructor(label: string, make: (name: string, at: Position) => Host) {
    super(label);
    const nameOf = (value: Value | undefined, at: Position): string => plainText(asPath(value, at));
    const existing = (value: Value | undefined, at: Position): Host => {
      const element = this.elements.get(nameOf(value, at));
      if (element) return element;
      throw scriptError(
        `${label} has no "${textOf(value, at)}"`,
        at,
        "declare it before this line",
      );
    };
    this.create = (written, at) => {
      const name = nameOf(written, at);
      const earlier = this.elements.get(name);
      if (earlier) return earlier;
      const element = furnish(make(name, at), { get: { name: () => name } });
      this.elements.set(name, element);
      for (const action of [...this.#actions]) action(element);
      return element;
    };
    this.get = (name) => this.elements.get(name);
    // Gradle keeps them sorted by name.
    this.items = () =>
      [...this.elements.keys()].sort().flatMap((name) => this.elements.get(name) ?? []);
    const creating = ([name, block]: readonly Value[], at: Position): Host =>
      configure(this.create(nameOf(name, at), at), block);
    const watching =
      (admits: (element: Host, at: Position) => boolean, present: boolean) =>
      ([block]: readonly Value[], at: Position): void => {
        const action = (element: Host): void =>
          void (admits(element, at) && configure(element, block));
        if (present) for (const element of this.items?.() ?? []) action(element as Host);
        this.#actions.push(action);
      };
    furnish(this, {
      get: {
        names: () => [...this.elements.keys()].sort(),
        asMap: () => new Map<Value, Value>(this.elements),
      },
      methods: {
        ...{ create: creating, maybeCreate: creating, add: creating },
        getByName: ([name, block], at) => configure(existing(name, at), block),
        named: ([name, block], at) =>
          name instanceof Closure
            ? creating(["named", name], at)
            : configure(existing(name, at), block),
        register: (args, at) =>
          creating(args[0] instanceof Closure ? ["register", ...args] : args, at),
        getAt: ([name], at) => existing(name, at),
        findByName: ([name], at) => this.elements.get(nameOf(name, at)) ?? null,
        ...{
          all: watching(() => true, true),
          configureEach: watching(() => true, true),
          whenObjectAdded: watching(() => true, false),
        },
        matching: ([test], where) => {
          const admits = (element: Host, at: Position): boolean =>
            test instanceof Closure && isTrue(test.run([element]), at);
          const view = furnish(new Host(label), { methods: { all: watching(admits, true) } });
          view.items = () =>
            (this.items?.() ?? []).filter((element) => admits(element as Host, where));
          return view;
        },
      },
    });
  }
}
