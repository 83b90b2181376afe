/** The `resolutionStrategy` of one configuration. */
import type { Position } from "../../platform/error.ts";
import { configure, withMembers } from "../groovy/members.ts";
import { scriptError } from "../groovy/syntax.ts";
import { Closure, Host, textOf, type Value } from "../groovy/values.ts";
import { flat, modelHost, type ProjectContext } from "./context.ts";
import { notationOf } from "./declarations.ts";
import type { Text } from "./draft.ts";
import { projectAt } from "./project-tree.ts";

export interface Forced {
  readonly notation: Text;
  readonly at: Position;
}

/** A module as `group:name[:version]`, or a project. */
export type ComponentSelector = Text | ProjectContext;

/** Gradle runs each in turn for every request, so the last that applies has its way. */
export type ScriptRedirection = { readonly at: Position } & (
  | { readonly kind: "substitute"; readonly from: Text; readonly to: ComponentSelector }
  | { readonly kind: "eachDependency"; readonly closure: Closure }
);

class Selector extends Host {
  constructor(readonly component: ComponentSelector) {
    super("a module or a project");
  }
}

export class ResolutionStrategy {
  readonly host: Host;
  forced: Forced[] = [];
  readonly redirections: ScriptRedirection[] = [];
  /** Where it was told to. */
  failsOnConflict: Position | undefined;

  constructor(context: ProjectContext) {
    const force = (args: readonly Value[], at: Position): void =>
      void this.forced.push(...flat(args).map((it) => ({ notation: notationOf(it, at), at })));
    const substitutions = this.#substitutions(context);
    this.host = modelHost(context, "resolutionStrategy", {
      get: { dependencySubstitution: () => substitutions },
      set: {
        forcedModules: (value, at) => {
          this.forced = [];
          force([value], at);
        },
      },
      methods: {
        force,
        failOnVersionConflict: (_, at) => {
          this.failsOnConflict = at;
        },
        eachDependency: ([closure], at) => {
          if (!(closure instanceof Closure))
            throw scriptError("eachDependency takes a closure", at, "write eachDependency { ... }");
          this.redirections.push({ kind: "eachDependency", closure, at });
        },
      },
      // ws.lock and `changing` decide when to ask again.
      queries: {
        cacheDynamicVersionsFor: () => undefined,
        cacheChangingModulesFor: () => undefined,
      },
    });
  }

  #substitutions(context: ProjectContext): Host {
    const componentOf = (value: Value | undefined, at: Position): ComponentSelector => {
      if (value instanceof Selector) return value.component;
      throw scriptError("this is neither module(...) nor project(...)", at, "write one of the two");
    };
    const substitute = ([written]: readonly Value[], where: Position): Host => {
      const from = componentOf(written, where);
      if (typeof from === "object" && "host" in from) {
        const hint = "declare a dependency on the module instead";
        throw scriptError("ws cannot put something else in place of a project", where, hint);
      }
      const use = ([to]: readonly Value[], at: Position): void =>
        void this.redirections.push({ kind: "substitute", from, to: componentOf(to, at), at });
      const pending = modelHost(context, "a substitution", { methods: { with: use, using: use } });
      return withMembers(pending, { queries: { because: () => undefined } });
    };
    return modelHost(context, "dependencySubstitution", {
      queries: {
        module: ([notation], at) => new Selector(notationOf(notation, at)),
        project: ([path], at) => new Selector(projectAt(context.build.root, textOf(path, at), at)),
        substitute: (args, at) => configure(substitute(args, at), args[1]),
      },
    });
  }
}
