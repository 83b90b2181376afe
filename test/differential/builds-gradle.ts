// Has one run of Gradle evaluate and resolve a batch of builds.
import { digest } from "../support/bytes.ts";
import { Folder } from "../support/folder.ts";
import type { Tools } from "../support/tools.ts";
import type { Build } from "./builds-generator.ts";
import { repositoryFiles } from "./builds-modules.ts";

export interface ProjectAnswer {
  readonly group: string;
  readonly name: string;
  readonly version: string;
  readonly status: string;
  /** Each module as `group:name:version`, with `project ` before one that is a project. */
  readonly configurations: Record<string, { modules: string[] } | { error: string }>;
}

/** The projects by their folders, relative to the root's. */
export type Answer = { projects: Record<string, ProjectAnswer> } | { error: string };

/** Stands in for the parts of Holy Gradle that the builds name, and adds the task that reports. */
const INIT_SCRIPT = `
import org.gradle.api.artifacts.component.ProjectComponentIdentifier

class Gplugins { void apply() {} }
class DependenciesSettings { boolean defaultFailOnVersionConflict }

def resolve(configuration) {
  def result = configuration.incoming.resolutionResult
  def failed = result.allDependencies.find { it instanceof UnresolvedDependencyResult }
  if (failed) return [error: failed.failure.message]
  [modules: (result.allComponents - result.root).collect {
    (it.id instanceof ProjectComponentIdentifier ? 'project ' : '') + it.moduleVersion
  }]
}

rootProject { root ->
  root.extensions.add('gplugins', new Gplugins())
  root.extensions.add('dependenciesSettings', new DependenciesSettings())
  root.task('reportModel').doLast {
    def projects = root.allprojects.collectEntries { p ->
      [root.relativePath(p.projectDir) ?: '.', [
        group: p.group.toString(), name: p.name,
        version: p.version.toString(), status: p.status.toString(),
        configurations: p.configurations.collectEntries { [it.name, resolve(it)] }]]
    }
    root.file('../answer.json').text = groovy.json.JsonOutput.toJson([projects: projects])
  }
}`;

/** Runs the builds one by one, each with its own variables, system properties and user's file. */
const BATCH_SCRIPT = `
import groovy.json.*

// Java has no way to set a variable. Gradle's daemon changes this map too.
def field = System.getenv().getClass().getDeclaredField('m')
field.accessible = true
def env = field.get(System.getenv())

task runAll {
  doLast {
    new JsonSlurperClassic().parse(file('batch.json')).each { build ->
      def (oldEnv, oldProperties) = [new HashMap(env), System.properties.clone()]
      def own = new File(build.dir, 'gradle-home/gradle.properties')
      new File(gradle.gradleUserHomeDir, 'gradle.properties').text = own.exists() ? own.text : ''
      env.putAll(build.env)
      def nested = tasks.create("build\${tasks.size()}", GradleBuild)
      nested.dir = new File(build.dir, 'app')
      nested.tasks = ['reportModel']
      nested.startParameter.with {
        projectProperties = build.properties
        systemPropertiesArgs = build.systemProperties
        projectCacheDir = file('project-cache')
        addInitScript(file('init.gradle'))
      }
      try {
        nested.build()
      } catch (Exception error) {
        def causes = []
        for (def cause = error; cause; cause = cause.cause) causes << cause.message
        def answer = [error: causes.unique().join(' ')]
        new File(build.dir, 'answer.json').text = JsonOutput.toJson(answer)
      }
      env.clear()
      env.putAll(oldEnv)
      System.properties = oldProperties
    }
  }
}`;

async function writeAll(folder: Folder, files: Readonly<Record<string, string>>): Promise<void> {
  await Promise.all(Object.entries(files).map(([path, text]) => folder.write(path, text)));
}

export interface AnsweredBuild {
  readonly build: Build;
  /** Where its files are. */
  readonly folder: Folder;
  readonly answer: Answer;
}

/**
 * Writes the builds into `store`, each in a folder named by the digest of all that its answer
 * depends on, and runs those that have no answer there yet. Gradle's own files go into `scratch`.
 */
export async function askGradle(
  tools: Tools,
  { store, scratch }: { store: Folder; scratch: Folder },
  builds: readonly Build[],
): Promise<AnsweredBuild[]> {
  const repositories = repositoryFiles();
  await writeAll(store, repositories);
  const placed = builds.map((build) => {
    const key = digest("sha1", JSON.stringify([build, repositories, INIT_SCRIPT, BATCH_SCRIPT]));
    return { build, folder: new Folder(store.path("builds", key.slice(0, 12))) };
  });
  const batch = [];
  for (const { build, folder } of placed) {
    await writeAll(folder, build.files);
    if (!(await folder.exists("answer.json"))) batch.push({ ...build, dir: folder.dir });
  }
  if (batch.length > 0) {
    await writeAll(scratch, {
      "settings.gradle": "",
      "build.gradle": BATCH_SCRIPT,
      "init.gradle": INIT_SCRIPT,
      "batch.json": JSON.stringify(batch),
    });
    const JAVA_OPTS = [
      // Neither the optimising compiler nor a search for a parser at each descriptor pays here.
      "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xms400m",
      "-Djavax.xml.parsers.SAXParserFactory=" +
        "com.sun.org.apache.xerces.internal.jaxp.SAXParserFactoryImpl",
      "--add-opens java.base/java.util=ALL-UNNAMED",
    ].join(" ");
    const args = ["--no-daemon", "--offline", "-q", "-g", scratch.path("gradle-home"), "runAll"];
    await tools.run("gradle", args, { cwd: scratch.dir, env: { JAVA_OPTS } });
  }
  return Promise.all(
    placed.map(async (it) => ({ ...it, answer: JSON.parse(await it.folder.read("answer.json")) })),
  );
}
