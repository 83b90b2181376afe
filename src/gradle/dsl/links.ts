import { posix } from "node:path";
import type { Position } from "../../platform/error.ts";
import { configure } from "../groovy/members.ts";
import type { Host, Value } from "../groovy/values.ts";
import { flat, modelHost, type ProjectContext } from "./context.ts";
import { pathText } from "./draft.ts";

/** `links { }`, or a `from("folder") { }` inside it. */
export function linksOf(context: ProjectContext, folder = ""): Host {
  const to = (args: readonly Value[], at: Position): void => {
    for (const target of flat(args).map((it) => pathText(it, at))) {
      if (folder)
        context.draft
          .append("links", at)
          .set("at", posix.join(folder, posix.basename(target)), at)
          .set("to", posix.join(folder, target), at);
      else context.draft.add("links", [target], at);
    }
  };
  const from = ([dir, block]: readonly Value[], at: Position): Host =>
    configure(linksOf(context, posix.join(folder, pathText(dir, at))), block);
  return modelHost(context, "links", { methods: { to, from } });
}
