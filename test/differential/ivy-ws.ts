// Has ws resolve a graph, in this process.
import { stringify } from "yaml";
import { dependencies } from "../../src/index.ts";
import type { Folder } from "../support/folder.ts";
import { type Graph, PATTERNS } from "./ivy-graphs.ts";

export interface Outcome {
  readonly error: string | null;
  readonly modules: readonly string[];
  /** Each as `module name:classifier@ext`. */
  readonly artifacts: readonly string[];
}

function manifestOf(graph: Graph): string {
  const patterns = { ivyPattern: PATTERNS.ivy, artifactPattern: PATTERNS.artifact };
  const entries = graph.dependencies.map(({ notation, configuration, ...options }, index) => [
    `dep/${index}`,
    { dependency: notation, configuration: `main->${configuration}`, ...options },
  ]);
  const manifest = {
    name: "app",
    repositories: [
      { ivy: "../../first", ...patterns },
      { ivy: "../../m2", ...patterns, m2compatible: true },
      { flatDir: "flat" },
    ],
    configurations: { main: {} },
    packedDependencies: Object.fromEntries(entries),
    dependenciesSettings: {
      defaultFailOnVersionConflict: graph.failOnConflict,
      force: graph.force,
      exclude: graph.exclude,
      substitute: graph.substitute,
    },
  };
  return stringify(manifest, { aliasDuplicateObjects: false });
}

/** `folder` holds the repositories. */
export async function resolveWithWs(folder: Folder, graph: Graph): Promise<Outcome> {
  await folder.write(`projects/${graph.name}/ws.yaml`, manifestOf(graph));
  const projectDir = folder.path("projects", graph.name);
  const { main } = (await dependencies({ projectDir, home: folder.path("home") })).configurations;
  if ("error" in main) return { error: main.error, modules: [], artifacts: [] };
  return {
    error: null,
    modules: main.modules.map(({ id }) => id),
    artifacts: main.modules.flatMap(({ id, artifacts }) =>
      artifacts.map(({ name, classifier = "", ext }) => `${id} ${name}:${classifier}@${ext}`),
    ),
  };
}
