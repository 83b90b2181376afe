// What ws does not evaluate is skipped with a note, or is an error. It is never read wrongly.
import { expect } from "vitest";
import { test } from "../support/script-fixtures.ts";

test("code that cannot matter is skipped with one note", async ({ scripts }) => {
  const project = await scripts.read(`version = '1'
    configurations { tools }
    task stage(type: Copy) { group = 'mine'; from configurations.tools; into 'out' }
    task greet << { version = '2'; new File('x').delete() }
    DevEnv { solutionFile 'all.sln' }
    def stamp = new Date().format('yyyy')
    if (stamp > '2000') println "late"
    tasks.withType(Zip) { doLast { packedDependencies.clear() } }`);
  expect(project.id.version).toBe("1");
  expect(scripts.said).toEqual([expect.stringMatching(/^note: in build.gradle, .*line 4.*DevEnv/)]);
});

const unknown = "Clock.isLate()";

// In each, the fault shows on the last line.
test.for([
  `if (${unknown})\n packedDependencies { a { dependency 'g:a:1' } }`,
  `if (${unknown})\n version = '2'`,
  `if (${unknown})\n version '2'`,
  `def v = '1'; if (${unknown}) v = '2'\n version = v`,
  `ext.v = '1'; if (${unknown}) ext.v = '2'\n version = v`,
  `ext.v = '1'; if (${unknown}) { ext { v = '2' } }\n version = project.v`,
  `ext.v = '1'; if (${unknown}) project.ext.set('v', '2')\n version = v`,
  `ext.all = ['1']; if (${unknown}) all << '2'\n version = all.last()`,
  `def m = [v: '1']; if (${unknown}) m['v'] = '2'\n version = m.v`,
  `def v = '1'; def bump = { v = '2' }; if (${unknown}) bump()\n version = v`,
  `def v = '1'; ${unknown} && (v = '2')\n version = v`,
  "def all = []; fileTree('x').each { all << it.name }\n description = all.join()",
  "def v = '1'; file('x').withReader { v = it.readLine() }\n version = v",
  "def m = [:]; Loader.fill(m)\n version = m.v ?: '1'",
  `packageArtifacts { a { include 'x'\n if (${unknown}) exclude 'y' } }`,
  "packageArtifacts { a {\n fileTree('x').each { include it.name } } }",
  "packageArtifacts { a {\n Finder.all().each { include it.name } } }",
  `configurations {\n if (${unknown}) extra }`,
  `def all = packedDependencies\n if (${unknown}) all.create('x')`,
  "Hooks.later { add() }\n def add() { sourceDependencies { a.git 'x' } }",
  "project(':a') {\n dependencies { tools 'g:a:1' } }",
  "\npackedDependences { a { dependency 'g:a:1' } }",
  "packedDependencies { a {\n dependancy 'g:a:1' } }",
  "packedDependencies { a {\n readOnly = false } }",
  "configurations { a }\n dependencies { a project(':b') }",
  "configurationSetTypes {\n MINE { } }",
  "sourceDependencies { a {\n usePublishedVersion = true } }",
  "packedDependenciesSettings {\n useRelativePathFromIvyXml = true }",
  "repositories {\n jcenter() }",
  "\napply from: 'https://scripts.harbour.test/common.gradle'",
  "sourceDependencies {\n 'a'.svn 'x' }",
  "\nConventions.applyTo(project)",
  "\nversion = neverSet",
  "\nversion = '1",
])("is an error: %s", async (script, { scripts }) => {
  expect(await scripts.refusal(script)).toMatchObject({ line: 3 });
});

test("a fallback keeps its type", async ({ scripts }) => {
  const project = await scripts.read(`def fast = System.getenv('UNSET') ?: false
    version = fast ? 'fast' : (System.getenv('UNSET') ?: 1) + 1`);
  expect(project.id.version).toBe("2");
});

test("a packed dependency without a mapping is warned of", async ({ scripts }) => {
  await scripts.read("packedDependencies { a.dependency 'g:a:1' }");
  expect(scripts.said).toEqual([expect.stringContaining("a has no mapping")]);
});

test.for([
  ["version = 'touch made'.execute().text", "execute()"],
  ["version = new ProcessBuilder('touch', 'made').start().text", "ProcessBuilder"],
  ["version = Runtime.getRuntime().exec('touch made')", "Runtime"],
  ["version = exec { commandLine 'touch', 'made' }", "exec"],
  ["version = new URL('https://harbour.test/v').text", "URL"],
  ["version = file('../outside').text", "the content of"],
  ["version = evaluate('1')", "evaluate"],
  ["new File('made').text = 'x'", "cannot change files"],
  ["file('made').write('x')", "cannot change files"],
  ["file('made') << 'x'", "cannot change files"],
  ["file('made').withWriter { it << 'x' }", "cannot change files"],
  ["file('build.gradle').delete()", "cannot change files"],
  ["version = ''.constructor.constructor('return process')()", "constructor"],
  ["version = project.__proto__", "__proto__"],
  ["version = { }.constructor", "constructor"],
  ["version = [:].__proto__.toString", "null"],
  ["packedDependencies.__proto__.polluted = 1", "__proto__"],
  ["version = System.getProperty('constructor').name", "null"],
  ["version = globalThis.process.pid", "globalThis"],
  ["while (true) { }", "steps"],
  ["def a = (1..50000); while (true) { a == a }", "steps"],
  ["def f(n) { f(n + 1) }; f(0)", "nested too deeply"],
  ["apply from: 'build.gradle'", "nested too deeply"],
  ["def s = 'x'; while (true) s += s", "memory"],
  ["version = 'x' * 2000000000", "memory"],
  ["(1..2000000000).each { }", "memory"],
  ["def a = [1]; 99.times { a = [a, a] }; version = a", "too large"],
  ["def a = []; a << a; a.flatten()", "nested too deeply"],
  ["version = ('a' * 99 + '!') ==~ /(a+)+b/", "takes too long"],
])("the sandbox stops: %s", async ([script = "", reason = ""], { scripts, workspace }) => {
  const { message, line } = await scripts.refusal(script);
  expect(message).toContain(reason);
  expect(line).toBeLessThanOrEqual(2);
  expect(await workspace.tree()).toEqual(["build.gradle"]);
});

test("a process whose result is not used is skipped", async ({ scripts, workspace }) => {
  await scripts.read("'touch made'.execute()\nexec { commandLine 'touch', 'made' }");
  expect(scripts.said).toEqual([expect.stringContaining("execute() (line 2), exec (line 3)")]);
  expect(await workspace.exists("made")).toBe(false);
});
