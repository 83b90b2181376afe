import type { IvyRepository } from "./ivy-repository.ts";
import type { Workspace } from "./workspace.ts";

/** Ten modules of every kind, with a conflict over zlib. One is called `odd`. */
export async function declareViewer(
  workspace: Workspace,
  repo: IvyRepository,
  odd: string,
): Promise<void> {
  const modules = {
    "zlib:1.2.13": [],
    "zlib:1.3.1": [],
    "png:1.6.40": ["zlib:1.3.+"],
    "jpeg:9.5": [],
    "tiff:4.6": ["zlib:1.2.13", "jpeg:9.5"],
    "freetype:2.13": ["png:1.6.40"],
    "fmt:10.2": [],
    "gtest:1.14": [],
  };
  for (const [id, needs] of Object.entries(modules))
    await repo.add(`org:${id}`, { "a.h": id }, { dependencies: needs.map((it) => `org:${it}`) });
  const packed = (id: string, from = "default") => ({
    dependency: `org:${id}`,
    configuration: `${from}->default`,
  });
  const module = (name: string, packedDependencies: object) =>
    JSON.stringify({
      group: "org",
      name,
      version: "2.0",
      configurations: { default: null },
      packedDependencies,
    });
  await workspace.write("render/ws.yaml", module("render", { freetype: packed("freetype:2.13") }));
  await workspace.write("my-fmt/ws.yaml", module("fmt", {}));
  await workspace.declare(
    repo,
    {
      "dep/png": packed("png:1.6.40"),
      "dep/tiff": packed("tiff:4.6"),
      "dep/fmt": packed("fmt:10.2"),
      "dep/gtest": packed("gtest:1.14", "test"),
    },
    {
      ...{
        group: "org",
        name: "viewer",
        version: "1.4",
        configurations: { default: null, test: null },
      },
      sourceDependencies: {
        render: { git: "https://example.com/render.git", configuration: "default->default" },
        [odd]: { git: "https://example.com/odd.git" },
      },
      sourceOverrides: { fmt: { dependency: "org:fmt:10.2", from: "my-fmt" } },
    },
  );
}
