/** Gradle's named containers: a name that the container's own block mentions is created. */
import type { Position } from "../../platform/error.ts";
import { NotEvaluated } from "../groovy/errors.ts";
import { configure, withMembers } from "../groovy/members.ts";
import { Closure, Host, isTrue, textOf, type Value } from "../groovy/values.ts";
import { inModel, modelHost, type ProjectContext } from "./context.ts";
import { pathText } from "./draft.ts";

type Filter = (element: Host, at: Position) => boolean;

/** A collection whose `all { }` also runs for the elements that come later. */
export class LiveCollection extends Host {
  readonly #actions: ((element: Host) => void)[] = [];

  constructor(
    protected readonly context: ProjectContext,
    label: string,
    override items: () => Host[],
  ) {
    super(label);
    this.#offerViews(this, () => true);
    inModel(context, this);
  }

  /** To be called for each new element, before its own block runs. */
  announce(element: Host): void {
    for (const action of [...this.#actions]) action(element);
  }

  #offerViews(view: Host, admits: Filter): Host {
    const watch = ([block]: readonly Value[], at: Position): ((element: Host) => void) => {
      const action = (element: Host): void =>
        void (admits(element, at) && configure(element, block));
      this.#actions.push(action);
      return action;
    };
    const all = (args: readonly Value[], at: Position): void => {
      const present = this.items();
      const action = watch(args, at);
      for (const element of present) action(element);
    };
    const matching = ([test]: readonly Value[], where: Position): Host => {
      const narrower: Filter = (element, at) =>
        admits(element, at) && test instanceof Closure && isTrue(test.run([element]), at);
      const part = modelHost(this.context, this.label, {});
      part.items = () => this.items().filter((element) => narrower(element, where));
      return this.#offerViews(part, narrower);
    };
    return withMembers(view, {
      methods: { all, configureEach: all, whenObjectAdded: (args, at) => void watch(args, at) },
      queries: { matching },
    });
  }
}

export class Container extends LiveCollection {
  readonly elements = new Map<string, Host>();
  override readonly create: (name: string, at: Position) => Host;

  constructor(context: ProjectContext, label: string, make: (name: string, at: Position) => Host) {
    // Gradle keeps them sorted by name.
    const names = (): string[] => [...this.elements.keys()].sort();
    super(context, label, () => names().flatMap((name) => this.elements.get(name) ?? []));
    const existing = ([name, block]: readonly Value[], at: Position): Host => {
      const element = this.elements.get(pathText(name, at));
      if (element) return configure(element, block);
      const message = `${label} has no "${textOf(name, at)}"`;
      throw new NotEvaluated(message, at, "declare it before this line");
    };
    this.create = (written, at) => {
      const name = pathText(written, at);
      const earlier = this.elements.get(name);
      if (earlier) return earlier;
      this.beforeChange?.(at);
      const element = withMembers(make(name, at), { get: { name: () => name } });
      this.elements.set(name, element);
      this.announce(element);
      return element;
    };
    this.get = (name) => this.elements.get(name);
    const creating = ([name, block]: readonly Value[], at: Position): Host =>
      configure(this.create(pathText(name, at), at), block);
    withMembers(this, {
      get: {
        names,
        asMap: () => new Map(names().map((it) => [it, this.elements.get(it) ?? null])),
      },
      methods: {
        create: creating,
        maybeCreate: creating,
        add: creating,
        // Followed by just a block, these two are names like any other.
        register: (args, at) =>
          creating(args[0] instanceof Closure ? ["register", ...args] : args, at),
      },
      queries: {
        named: (args, at) =>
          args[0] instanceof Closure ? creating(["named", ...args], at) : existing(args, at),
        getByName: existing,
        getAt: existing,
        findByName: ([name], at) => this.elements.get(pathText(name, at)) ?? null,
        hasProperty: ([name], at) => this.elements.has(pathText(name, at)),
      },
    });
  }
}
