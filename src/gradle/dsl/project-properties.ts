/** A project's extra properties and functions. It sees those of the projects above it too. */
import type { Position } from "../../platform/error.ts";
import { ScriptFailure } from "../groovy/errors.ts";
import { underNames, withMembers } from "../groovy/members.ts";
import { scriptError } from "../groovy/syntax.ts";
import { concatenate, known, type Method, textOf, Unknown, type Value } from "../groovy/values.ts";
import { modelHost, type ProjectContext } from "./context.ts";
import { type ExtraProperties, missingProperty } from "./extra-properties.ts";
import { pluginBlock } from "./plugin-blocks.ts";

const REPOSITORY_BASE = "HOLY_GRADLE_REPOSITORY_BASE_URL";

export interface PropertySetting {
  readonly extras: ExtraProperties;
  /** Those of the projects above it, nearest first. */
  readonly inherited: readonly ExtraProperties[];
  /** Null, as a reference to a property that is not set. */
  unset(name: string): Value;
}

export function addProperties(context: ProjectContext, setting: PropertySetting): void {
  const { extras, inherited, unset } = setting;
  const { host } = context;
  const holderOf = (name: string, at: Position): ExtraProperties | undefined =>
    [extras, ...inherited].find((it) => it.get(name, at) !== undefined);
  host.get = (name, at) => {
    const holder = holderOf(name, at);
    if (holder) return holder.get(name, at);
    return name === "holyGradleRepositoryBase" ? repositoryBase(context, at) : undefined;
  };
  host.set = (name, value, at) => extras.get(name, at) !== undefined && extras.set(name, value, at);
  host.method = (name): Method | undefined => {
    for (let project: ProjectContext | undefined = context; project; project = project.parent) {
      const closure = project.functions.get(name);
      if (closure) return (args) => closure.run(args);
    }
    return undefined;
  };
  const find = (name: string, at: Position): Value | undefined => {
    const isMissing =
      name === "holyGradleRepositoryBase" && !holderOf(name, at) && !hasRepositoryBase(context, at);
    return isMissing ? undefined : host.get(name, at);
  };
  const findProperty = ([written]: readonly Value[], at: Position): Value => {
    const value = find(textOf(written, at), at);
    return value === undefined ? unset(textOf(written, at)) : value;
  };
  const hasProperty = ([written]: readonly Value[], at: Position): Value => {
    const name = textOf(written, at);
    return (
      holderOf(name, at)?.has(name, at) ?? (find(name, at) !== undefined || extras.has(name, at))
    );
  };
  const property = ([written]: readonly Value[], at: Position): Value => {
    const value = find(textOf(written, at), at);
    return value === undefined ? missingProperty(textOf(written, at), at) : value;
  };
  const setProperty = ([name, value = null]: readonly Value[], at: Position): void => {
    if (!host.set(textOf(name, at), value, at)) missingProperty(textOf(name, at), at);
  };
  const properties = modelHost(context, "properties", {
    queries: { get: findProperty, containsKey: hasProperty },
  });
  properties.get = (name, at) => findProperty([name], at);
  properties.isTaskInput = true;
  const extension = ([name, block]: readonly Value[], at: Position): Value => {
    const found = typeof name === "string" ? host.get(name, at) : undefined;
    if (block)
      throw scriptError("ws does not configure an extension this way", at, "write its block");
    if (found !== undefined) return found;
    return new Unknown("an extension", at, typeof name === "string" ? "plugin" : "model");
  };
  const lookUps = ["getByName", "findByName", "getByType", "findByType", "configure"];
  const extensions = withMembers(pluginBlock("extensions", []), {
    get: { extraProperties: () => extras.host },
    queries: underNames(lookUps, extension),
  });
  extensions.fallback = (name, at) => host.get(name, at);
  withMembers(host, {
    get: { ext: () => extras.host, properties: () => properties, extensions: () => extensions },
    queries: { hasProperty, findProperty, property, getProperty: property, setProperty },
  });
}

function hasRepositoryBase(context: ProjectContext, at: Position): boolean {
  return Boolean(known(context.variable(REPOSITORY_BASE, at), at));
}

function repositoryBase(context: ProjectContext, at: Position): Value {
  if (!hasRepositoryBase(context, at)) {
    const message = `holyGradleRepositoryBase needs the variable ${REPOSITORY_BASE}, which is not set`;
    throw new ScriptFailure(message, at, "set it to the URL that your repositories start with");
  }
  const url = context.variable(REPOSITORY_BASE, at);
  return textOf(url, at).endsWith("/") ? url : concatenate([url, "/"], at);
}
