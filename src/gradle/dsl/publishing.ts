/** `publishPackages`, and Gradle's own `publishing` and `artifacts`. */
import { UNSPECIFIED, type UnsupportedCode } from "../../model/project.ts";
import type { Position } from "../../platform/error.ts";
import { withMembers } from "../groovy/members.ts";
import { nodesIn } from "../groovy/syntax.ts";
import { Closure, Host, Reference, textOf, Unknown, type Value } from "../groovy/values.ts";
import { flagKeys, modelHost, type ProjectContext } from "./context.ts";
import { type Draft, pathText } from "./draft.ts";
import { pluginBlock } from "./plugin-blocks.ts";
import { repositoriesOf } from "./repositories.ts";

export const VERSION_FILE = "nextVersionNumberAutoIncrementFile";

function orUnspecified(version: Value): Value {
  if (!(version instanceof Reference)) return version;
  return new Reference(
    version.value ?? UNSPECIFIED,
    version.template.replace(/\}$/, `:-${UNSPECIFIED}}`),
  );
}

/** Takes any change, which then stops the one step that it matters to. */
function unevaluated(context: ProjectContext, label: string, step: UnsupportedCode["step"]): Host {
  const host = new Host(label);
  const stop = (what: string, position: Position): void => {
    context.unsupported.push({
      step,
      severity: "error",
      message: `ws does not evaluate ${what}, which changes what is published`,
      position,
      hint: "ws.yaml has licenses, extraInfo, branch and status under publishPackages: run `ws migrate`",
    });
  };
  host.get = () => host;
  host.set = (name, _, at) => stop(`the ${name} of ${label}`, at) ?? true;
  host.method = (name) => (args, at) => {
    const blocks = args.filter((it) => it instanceof Closure);
    const isEmpty =
      blocks.length > 0 && blocks.every(({ code }) => [...nodesIn(code)].length === 0);
    if (isEmpty) return host;
    stop(name === "withXml" ? name : label, at);
    const cause = new Unknown(label, at, "plugin");
    // That of `withXml` runs only when the descriptor is written.
    if (name !== "withXml")
      for (const block of blocks)
        context.build.speculation.tryClosure(cause, block, pluginBlock(label));
    return host;
  };
  return host;
}

export function addPublishing(context: ProjectContext): void {
  const { draft, host: project } = context;
  const own = (at: Position): Draft => draft.child("publishPackages", at);
  const repositories = repositoriesOf(context, own);
  const publications = unevaluated(context, "a publication", "descriptor");
  const publication = (args: readonly Value[], at: Position): unknown =>
    publications.method("configure")?.(args, at);
  const setVersion = (value: Value, at: Position): unknown => project.set("version", value, at);
  const publishPackages = modelHost(context, "publishPackages", {
    get: { repositories: () => repositories, defaultPublication: () => publications },
    set: {
      group: (value, at) => project.set("group", value, at),
      nextVersionNumber: (value, at) =>
        value instanceof Closure
          ? context.afterScript.push(() => setVersion(value.run([]), at))
          : setVersion(value, at),
      [VERSION_FILE]: (value, at) => own(at).set(VERSION_FILE, context.pathOf(value, at), at),
      nextVersionNumberEnvironmentVariable: (name, at) =>
        setVersion(orUnspecified(context.variable(textOf(name, at), at)), at),
    },
    queries: {
      defaultPublication: publication,
      // It serves promotion, which `ws promote` does without a script.
      republish: (_, at) => context.build.noteSkipped("republish", at),
    },
  });
  withMembers(publishPackages, flagKeys(own, { publishPrivateConfigurations: true }));
  const publishing = modelHost(context, "publishing", {
    get: { repositories: () => repositories, publications: () => publications },
    queries: { publications: publication },
  });
  const artifacts = unevaluated(context, "artifacts { }", "descriptor");
  withMembers(project, {
    get: {
      publishPackages: () => publishPackages,
      publishing: () => publishing,
      artifacts: () => artifacts,
    },
    queries: { artifacts: (args, at) => artifacts.method("configure")?.(args, at) },
  });
}

/** What `nextVersionNumberAutoIncrementFile` makes the project's version, if it is used. */
export function versionFromFile(context: ProjectContext, at: Position): Value | undefined {
  const written = context.draft.find("publishPackages")?.get(VERSION_FILE);
  if (!written) return undefined;
  const text = (context.file(pathText(written, at)) as Host).get("text", at);
  return typeof text === "string" ? text.trim() : text;
}
