// Real Gradle and ws resolve every POM that Debian's Java packages installed.
import path from "node:path";
import { expect } from "vitest";
import { type Dependencies, dependencies } from "../../src/index.ts";
import { test } from "../support/fixtures.ts";
import { Folder } from "../support/folder.ts";

/** Modules as `group:name:version`, and their artifacts as `group:name:version name[-classifier].ext`. */
type Selection = string[];

/** Writes each module's selection, or the cause of its failure. It looks at no artifact's content. */
const gradleScript = (repository: string) => `
repositories.maven { url = new File('${repository}').toURI() }
def (selections, failures) = [[:], [:]]
file('modules.txt').eachLine { coordinate ->
  def configuration = configurations.detachedConfiguration(dependencies.create(coordinate))
  def resolved = configuration.resolvedConfiguration
  try {
    resolved.rethrowFailure()
  } catch (Exception error) {
    while (error.cause) error = error.cause
    failures[coordinate] = error.message
    return
  }
  def result = configuration.incoming.resolutionResult
  def modules = (result.allComponents - result.root).collect { it.moduleVersion.toString() }
  selections[coordinate] = modules + resolved.resolvedArtifacts.collect {
    "$it.moduleVersion.id $it.name\${it.classifier ? '-' + it.classifier : ''}.$it.extension".toString()
  }
}
file('results.json').text = groovy.json.JsonOutput.toJson([selections, failures])`;

async function modulesIn(repository: Folder): Promise<string[]> {
  const poms = (await repository.tree()).filter((file) => file.endsWith(".pom"));
  const coordinates = poms.map((pom) => {
    const folders = path.posix.dirname(pom).split("/");
    return [folders.slice(0, -2).join("."), ...folders.slice(-2)].join(":");
  });
  return [...new Set(coordinates)];
}

function selectionOf(outcome: Dependencies["configurations"][string] | undefined): Selection {
  if (outcome === undefined) return [];
  if ("error" in outcome) return [`error: ${outcome.error}`];
  return outcome.modules.flatMap(({ id, artifacts }) => [
    id,
    ...artifacts.map((artifact) => {
      const classifier = "classifier" in artifact && artifact.classifier;
      return `${id} ${artifact.name}${classifier ? `-${classifier}` : ""}.${artifact.ext}`;
    }),
  ]);
}

function differences(gradle: Selection, ws: Selection): string[] {
  return [
    ...gradle.filter((it) => !ws.includes(it)).map((it) => `only Gradle: ${it}`),
    ...ws.filter((it) => !gradle.includes(it)).map((it) => `only ws: ${it}`),
  ];
}

test("ws selects what Gradle selects for 99% of Debian's POMs", { timeout: 600_000 }, async ({
  sandbox,
  tools,
  workspace,
}) => {
  const repository = new Folder(tools.need("maven-repo"));
  const modules = await modulesIn(repository);

  const gradle = await sandbox.folder("gradle-project");
  await gradle.write("build.gradle", gradleScript(repository.dir));
  await gradle.write("modules.txt", modules.join("\n"));
  await tools.run("gradle", ["--no-daemon", "--offline", "-g", "home", "help"], {
    cwd: gradle.dir,
    env: { JAVA_OPTS: "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC" },
  });
  const [expected, failures]: [Record<string, Selection>, Record<string, string>] = JSON.parse(
    await gradle.read("results.json"),
  );

  const entries = modules.map((dependency, index) => [
    `m${index}/module`,
    { dependency, configuration: `c${index}->default` },
  ]);
  await workspace.declare({ maven: repository.dir }, Object.fromEntries(entries), {
    configurations: Object.fromEntries(modules.map((_, index) => [`c${index}`, {}])),
    dependenciesSettings: { defaultFailOnVersionConflict: false },
  });
  const actual = await dependencies({ projectDir: workspace.dir, home: workspace.home });

  const different = modules.flatMap((module, index) => {
    const selection = expected[module];
    if (selection === undefined) return [];
    const lines = differences(selection, selectionOf(actual.configurations[`c${index}`]));
    return lines.length === 0 ? [] : [[module, ...lines].join("\n  ")];
  });
  const onlyWs = modules.filter(
    (module, index) => module in failures && !("error" in actual.configurations[`c${index}`]),
  );
  const resolved = Object.keys(expected).length;
  const summary = `${modules.length} POMs, ${resolved} resolved by Gradle, ${different.length} differ, ${onlyWs.length} resolved by ws alone`;
  console.log([summary, ...different].join("\n"));
  expect(resolved, summary).toBeGreaterThan(modules.length / 2);
  expect(different.length, summary).toBeLessThanOrEqual(resolved / 100);
  // Behind a relocation, Gradle overlooks the versions that the target's parent manages.
  for (const module of onlyWs) expect(failures[module]).toMatch(/^Unable to resolve version/);
});
