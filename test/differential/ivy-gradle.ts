// Has one run of Gradle resolve a batch of graphs.
import type { Folder } from "../support/folder.ts";
import type { Tools } from "../support/tools.ts";
import { ORO } from "./ivy-descriptors.ts";
import { type Graph, PATTERNS } from "./ivy-graphs.ts";
import type { Outcome } from "./ivy-ws.ts";

/** One edge of Gradle's resolution result. */
export interface GradleEdge {
  readonly from: string;
  readonly requested: string;
  /** What Gradle takes for this request when nothing else is asked for. */
  readonly alone: string | null;
  readonly selected: string | null;
  readonly reason: string | null;
}

export interface GradleResult extends Outcome {
  readonly edges: readonly GradleEdge[];
  /** The same graph with the winner of each dispute forced. */
  readonly pinned: Omit<GradleResult, "pinned">;
}

/** In the error for a graph that Gradle would never finish. */
export const ENDLESS = "the resolution does not end";

const layout = [
  ...PATTERNS.ivy.map((pattern) => `ivy '${pattern}'`),
  ...PATTERNS.artifact.map((pattern) => `artifact '${pattern}'`),
].join("; ");

const BUILD_SCRIPT = `
import groovy.json.*
import org.gradle.api.logging.LogLevel
import org.gradle.internal.logging.events.*

// Gradle never finishes some graphs. It logs each step, so counting them ends those without a clock.
@groovy.transform.CompileStatic
class StepLimit implements OutputEventListener {
  int steps
  void onOutput(OutputEvent event) {
    if (event instanceof LogEvent && event.message.startsWith('Visiting configuration')) {
      if (++steps > 1000) throw new Endless()
    }
  }
}

class Endless extends RuntimeException {
  // The logger catches what a listener throws, and prints it.
  void printStackTrace(PrintStream stream) { throw new IllegalStateException('${ENDLESS}') }
}

repositories {
  ivy { url file('first'); layout('pattern') { ${layout} } }
  ivy { url file('m2'); layout('pattern') { ${layout}; m2compatible = true } }
  flatDir { dirs 'flat' }
}

def rule(String text) {
  def (group, module) = text.split(':')
  [group: group, module: module].findAll { it.value != '*' }
}

def configurationOf(graph, List declared) {
  def configuration = configurations.detachedConfiguration(declared as Dependency[])
  def strategy = configuration.resolutionStrategy
  strategy.force(graph.force as Object[])
  graph.substitute.each { from, to ->
    def rules = strategy.dependencySubstitution
    rules.substitute(rules.module(from)).with(rules.module(to))
  }
  configuration
}

def alone(graph, String request) {
  def dependency = dependencies.create(request)
  dependency.transitive = false
  def result = configurationOf(graph, [dependency]).incoming.resolutionResult
  def edge = result.root.dependencies.find { it instanceof ResolvedDependencyResult }
  edge?.selected?.id?.displayName
}

def resolve(graph) {
  def configuration = configurationOf(graph, graph.dependencies.collect { declared ->
    def dependency = dependencies.create(declared.notation)
    dependency.targetConfiguration = declared.configuration
    dependency.transitive = declared.transitive
    declared.exclude.each { dependency.exclude(rule(it)) }
    dependency
  })
  graph.exclude.each { configuration.exclude(rule(it)) }
  if (graph.failOnConflict) configuration.resolutionStrategy.failOnVersionConflict()
  def found = [error: null, modules: [], artifacts: [], edges: []]
  try {
    def result = configuration.incoming.resolutionResult
    def answers = [:].withDefault { alone(graph, it) }
    found.modules = (result.allComponents - result.root)*.id*.displayName
    found.edges = result.allDependencies.collect {
      def selected = it instanceof ResolvedDependencyResult ? it.selected : null
      def requested = it.requested.displayName
      def id = selected?.id?.displayName
      [from: it.from.id.displayName, requested: requested, selected: id,
       alone: requested == id ? id : answers[requested],
       reason: selected?.selectionReason?.description]
    }
    found.artifacts = configuration.resolvedConfiguration.resolvedArtifacts.collect {
      "$it.moduleVersion.id $it.name:\${it.classifier ?: ''}@$it.extension".toString()
    }
  } catch (Exception error) {
    def causes = []
    for (def cause = error; cause; cause = cause.cause) causes << cause.toString()
    found.error = causes.join('\\n')
  }
  found
}

def pin(graph, found) {
  def winners = found.edges.findAll { it.selected && it.selected != it.alone }*.selected.unique()
  def module = { String id -> id.split(':')[0..1] }
  def substitute = graph.substitute.collectEntries { from, to ->
    [from, winners.find { module(it) == module(to) } ?: to]
  }
  graph + [force: (graph.force + winners).unique(), substitute: substitute]
}

// The edges that one round restores can bring further disputes.
def resolveAndPin(graph) {
  def first = resolve(graph)
  def last = first
  for (int round = 0; round < 4 && pin(graph, last) != graph; round++) {
    graph = pin(graph, last)
    last = resolve(graph)
  }
  first + [pinned: last]
}

task resolveAll {
  doLast {
    def graphs = new JsonSlurperClassic().parse(file('graphs.json'))
    def log = org.slf4j.LoggerFactory.getILoggerFactory()
    def (level, listener) = [log.level, log.outputEventListener]
    def results = graphs.collect { graph ->
      log.outputEventListener = new StepLimit()
      log.level = LogLevel.DEBUG
      resolveAndPin(graph)
    }
    log.level = level
    log.outputEventListener = listener
    file('results.json').text = JsonOutput.toJson(results)
  }
}`;

/** `folder` holds the repositories. */
export async function resolveWithGradle(
  tools: Tools,
  folder: Folder,
  graphs: readonly Graph[],
): Promise<GradleResult[]> {
  await folder.write("build.gradle", BUILD_SCRIPT);
  await folder.write("settings.gradle", "rootProject.name = 'app'");
  await folder.write("graphs.json", JSON.stringify(graphs));
  const args = ["--no-daemon", "--offline", "-g", folder.path("gradle-home"), "resolveAll"];
  const JAVA_OPTS = [
    // Neither the optimising compiler nor a search for a parser at each descriptor pays here.
    "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
    "-Djavax.xml.parsers.SAXParserFactory=com.sun.org.apache.xerces.internal.jaxp.SAXParserFactoryImpl",
    `-Xbootclasspath/a:${ORO}`,
  ].join(" ");
  await tools.run("gradle", args, { cwd: folder.dir, env: { JAVA_OPTS } });
  return JSON.parse(await folder.read("results.json"));
}
