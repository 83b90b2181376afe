import type * as v from "valibot";
import { looksLikeOptionOrCommand, originOf } from "../../model/source.ts";
import {
  amount,
  block,
  flag,
  list,
  named,
  oneOf,
  optional,
  parsed,
  required,
  text,
} from "./building-blocks.ts";
import { mappingKeys, usage } from "./dependencies.ts";
import { buildWith, native } from "./native.ts";
import { commandLine, innerPath } from "./paths.ts";
import { coordinate } from "./rules.ts";

const reference = parsed("a revision or a branch", (input) =>
  input !== "" && !looksLikeOptionOrCommand(input) ? input : undefined,
);

export const revisionKeys = {
  git: optional("A git repository. A revision may follow @.", text),
  hg: optional("A Mercurial repository. A revision may follow @.", text),
  svn: optional("A Subversion URL. A revision may follow @.", text),
  revision: optional("A commit, tag or revision number.", reference),
};

/** What an entry may say in the place of its dependency's manifest. */
export const suppliedKeys = {
  buildWith: optional("Its build system, if it has no manifest.", buildWith),
  native: optional("Its components, if it has no manifest.", native),
  usage: optional("How to compile and link against it.", usage),
  uses: optional("The paths of those of this manifest's dependencies that it needs.", list(text)),
};

export type SuppliedEntry = v.InferOutput<v.ObjectSchema<typeof suppliedKeys, undefined>>;

const sourceDependency = block({
  ...revisionKeys,
  branch: optional("For git and hg.", reference),
  depth: optional("For git: fetch only this many commits.", amount),
  credentialBasis: optional('The credential to use. Default: "Domain Credentials".', text),
  ignoreManifest: optional("True takes it as source only: its manifest is not read.", flag),
  ...suppliedKeys,
  ...mappingKeys,
});

export type SourceEntry = v.InferOutput<typeof sourceDependency>;

export const sourceDependencies = named(sourceDependency);

export const sourceOverrides = named(
  block({
    dependency: required("The module to replace.", coordinate),
    from: required("The folder to use in its place.", text),
    ivyFile: optional("Default: build/publications/ivy/ivy.xml in the folder.", innerPath),
    allDependenciesFile: optional("Default: all-dependencies.xml in the folder.", innerPath),
    ivyFileGenerator: optional("A command that describes the folder, run in it.", commandLine),
  }),
);

export const sourceDependencyTasks = named(
  list(
    block({
      invoke: required("A program and its arguments.", commandLine),
      onFailure: optional(
        "Default: failImmediately.",
        oneOf("failImmediately", "failAtEnd", "ignoreFailures"),
      ),
    }),
  ),
);

export const credentialOrigins = named(list(parsed("an http, https or svn URL", originOf)));
