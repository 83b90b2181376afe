// Code is skipped only if it cannot reach the model, by whatever way it might get there.
import { expect } from "vitest";
import { meaningOf, test } from "../support/script-fixtures.ts";

const HEAD = `version = '1'; configurations { a }; configurationSets { main { type configurationSetTypes.DLL } }
packedDependencies { p { dependency 'g:p:1'; configuration 'a' } }\n`;

test.for([
  "def p = project; if (Clock.late) p.version = '2'",
  "def all = [project]; Hooks.later { all[0].version = '2' }",
  "def m = [it: packedDependencies.p]; Hooks.later { m.it.dependency 'g:p:2' }",
  "def e = packedDependencies.p; def f = { x -> x.transitive = false }; Hooks.later { f(e) }",
  "Hooks.later { later() }; ext.later = { version = '2' }",
  "def on = false; Hooks.later { if (on) version = '2' }; on = true",
  "def n = 0; Clock.ticks.each { if (n > 0) version = '2'; n++ }",
  "def t; Clock.ticks.each { t?.version = '2'; t = project }",
  "def t = Clock.late ? project : null; t.version = '2'",
  "def c = Clock.late ? { version = '2' } : { }; c()",
  "Hooks.later { project.\"${Clock.name}\" = '2' }",
  "Hooks.later { configurations.getByName(Clock.name) { transitive = false } }",
  "Hooks.later { configurations.a.incoming.dependencies.clear() }",
  "Hooks.later { project.setProperty('version', '2') }",
  "Hooks.later { afterEvaluate { version = '2' } }",
  "Hooks.later { apply plugin: 'java' }",
  "Hooks.later(this.&bump); def bump() { version = '2' }",
  "Hooks.register([handlers: [{ version = '2' }]])",
  "Hooks.onEnd = { version = '2' }",
  "def f() { if (Clock.late) return; version = '2' }; f()",
  "for (x in ['a']) { if (Clock.late) break; version = '2' }",
  "try { 'hg id'.execute() } catch (e) { version = '2' }",
  "try { 'hg id'.execute(); version = '2' } catch (e) { }",
  "switch (Clock.name) { case 'a': version = '2' }",
  "def f() { 'hg id'.execute(); version = '2' }; try { f() } catch (e) { }",
  "Conventions.tune(packageEverything)",
  "task t; Conventions.tune(t)",
  "def l = ['1']; Loader.fillList(l); version = l[0]",
  "def l = ['1']; somePlugin.fill(l); version = l[0]",
  "for (t in tasks) t.exclude '*.pdb'",
  "tasks.withType(Zip)*.exclude('*.pdb')",
  "tasks.find { it.name == 'publish' }.enabled = false",
  "packageEverything.rootSpec.exclude '*.pdb'",
  "configurations.a.resolutionStrategy.eachDependency { if (Clock.late) it.useVersion '2' }",
  "configurations.a.resolutionStrategy.eachDependency { Versions.pin(it) }",
  "configurations.a.resolutionStrategy.eachDependency { if (it.requested.name == 'y') project.version = '7' }",
  "def seen = false; configurations.a.resolutionStrategy.eachDependency { if (it.requested.name == 'x') { if (seen) it.useVersion '2' } else seen = true }",
  "new Conventions(project)",
  "apply plugin: 'base'; clean { version = '2' }",
  "def p = new Properties(); Loader.fill(p); version = p.v ?: '1'",
  "new Conventions(target: [packedDependencies])",
  "Conventions.tune(configurations.a)",
  "Conventions.tune(configurationSets.main)",
  "Conventions.tune(ext)",
  "Conventions.target = project",
  "Conventions.all << project",
  "conventions { tune project }",
  "class Mine implements Plugin<Project> { void apply(Project p) { p.version = '2' } }; apply plugin: Mine",
  "new Runnable() { void run() { version = '2' } }.run()",
  "task t { version = '2' }",
  "task t(type: Zip) { project.version = '2' }",
  "task t { dependencies { a 'g:q:1' } }",
  "task t { ext { project.version = '2' } }",
  "someTask.project.version = '2'",
  "tasks.all { it.project.configurations.a.transitive = false }",
  "gradle.taskGraph.whenReady { version = '2' }",
  "gradle.addProjectEvaluationListener(new Mine())",
  "plugins.withId('cpp') { dependencies { a 'g:q:1' } }",
  "extensions.getByName('packedDependencies').p.frobnicate()",
  "project.convention.plugins.x.version = '2'",
  "evaluate('version = 2')",
  "evaluate(new File('more.groovy'))",
  "metaClass.getVersion = { '2' }",
  "project.@version = '2'",
  "task t { project.ext.v = '2' }; version = findProperty('v') ?: '1'",
  "if (Clock.late) ext.v = '2'; if (project.hasProperty('v')) version = '2'",
  "def l = ['1']; def alias = l; Hooks.later { alias << '2' }; version = l.last()",
  "def m = [l: ['1']]; Loader.fill(m.l); version = m.l.last()",
  "def v = '1'; version = \"${-> v}\"; v = '2'",
  'description = "${my.password()}"',
  "configurations.all { resolutionStrategy.eachDependency { if (it.requested.version < '2') it.useVersion '2' } }",
  "configurations.a.dependencies.all { it.transitive = false }",
])("is refused at its line: %s", async (script, { scripts }) => {
  expect(await scripts.refusal(HEAD + script)).toMatchObject({ line: 4 });
});

test.for([
  "task t(type: Copy) { group 'mine'; description = 'x'; from configurations.a; into \"$buildDir/$name\" }",
  "task t(type: Zip, dependsOn: fetchAllDependencies) { version = '9'; from(projectDir) { include '*' } }",
  "task t { ext.out = 'x'; inputs.files configurations.a.filter { it.name.endsWith('.zip') } }",
  "task t { configurations.a.each { f -> copy { from zipTree(f); into 'x' } } }",
  "task t { dependsOn subprojects.collect { it.tasks.build }; doLast { project.version = '2' } }",
  "task t { println file('absent').text; println configurations.absent.asPath }",
  "task t(type: Exec) { commandLine 'x', project.version, packedDependencies.p.absolutePath }",
  "['a', 'b'].each { n -> task \"copy$n\"(type: Copy) { from n } }; copya.dependsOn 'copyb'",
  "def flags = ['-a']; task t(type: Exec) { args flags }; assert flags.size() == 1; version = flags.size()",
  "DevEnv { version 'VS140'; platform 'x64', 'Win32'; defineErrorRegex ~/.*error.*/ }",
  "tests { 'unit' { commandLine 'a'; flavour 'Debug' } }",
  "prerequisites { specify('X') { checker -> if (!checker.readEnvironment('X')) checker.fail 'no' } }",
  "idea { project { jdkName = '1.8' } }; eclipse.project.name = 'x'",
  "uploadArchives { repositories { ivy { url 'x' } } }",
  "if (Clock.late) throw new GradleException('late')",
  "def walk(d) { d.children.each { walk(it) } }; walk(Tree.root)",
  "class Helper { static f(x) { x.@y = \"}\" } }; println Helper.f('a')",
  "try { println file('absent').text } catch (Exception e) { println 'none' }",
  "gradle.buildFinished { file('log').write('done') }",
  "gradle.taskGraph.whenReady { graph -> println graph.allTasks }",
  'fetchAllDependencies.doLast { println "fetched $name" }; publish.dependsOn packageEverything',
  "tasks.withType(org.gradle.api.tasks.Exec) { workingDir 'x' }; tasks.withType(Copy)*.into('x')",
  "task t(type: Copy) { expand(project.properties); expand(project: project) }",
  "configurations.a.incoming.afterResolve { println 'resolved' }",
  "model { repositories { libs(PrebuiltLibraries) { z { headers.srcDir 'x' } } } }",
  "tasks.whenTaskAdded { if (it.name == 'other') it.enabled = false }",
  "Hooks.later { println configurationSets.main.configurationNames + configurations.names }",
])("is skipped: %s", async (script, { scripts }) => {
  const plain = meaningOf(await scripts.read(HEAD));
  const project = await scripts.read(HEAD + script);
  expect(meaningOf(project)).toEqual(plain);
  expect(project.unsupported).toEqual([]);
});

test.for([
  ["fetchAllDependencies.doLast { copy { from 'a'; into 'b' } }", ["fetch"]],
  ["fetchAllDependencies { dependsOn 'generate' }", ["fetch"]],
  ["tasks.getByName('packageEverything').dependsOn buildRelease", ["package"]],
  ["tasks.withType(Zip) { exclude '*.tmp' }", ["package"]],
  ["tasks.all { if (name == 'packageApi') exclude 'x' }; packageArtifacts { api }", ["package"]],
  ["tasks.withType(org.gradle.api.tasks.bundling.Zip) { exclude 'x' }", ["package"]],
  ["tasks.getByPath(':publish').dependsOn 'x'", ["publish"]],
  ["publish.onlyIf { false }", ["publish"]],
  ["tasks.matching { it.name == 'publish' }.all { enabled = false }", ["publish"]],
  ["publishing.publications.ivy.descriptor.withXml { version = '2' }", ["descriptor"]],
  ["publishPackages.defaultPublication { module = 'other' }", ["descriptor"]],
  ["artifacts { a file('manual.pdf') }", ["descriptor"]],
  ["packageArtifacts { a { from('../out') { include '*' } } }", ["package"]],
  ["publishPackages { republish { to '../released' } }", []],
] as const)("stops one step only: %s", async ([script, steps], { scripts }) => {
  const { unsupported = [], id } = await scripts.read(HEAD + script);
  expect([...new Set(unsupported.map(({ step }) => step))]).toEqual(steps);
  expect(unsupported.filter(({ position }) => position.line !== 4)).toEqual([]);
  expect(id.version).toBe("1");
});

test.for([
  ["try { version = file('absent').text } catch (e) { version = 'dev' }", "dev"],
  ["def f(a, b = 'x', c) { a + b + c }; version = f('1', '2')", "1x2"],
  ["def f(a) { 'one' }; def f(a, b) { 'two' }; version = f(1) + f(1, 2)", "onetwo"],
  ["def f(String... all) { all.join('.') }; version = f('1', '2', '3')", "1.2.3"],
  ["buildscript { ext.v = '4'; repositories { jcenter() } }; version = v", "4"],
  ["task t; t.project.version = '2'", "2"],
  [
    "def p = new Properties(); file('v.txt').withInputStream { p.load(it) }; version = p.v + p.getProperty('w', '!')",
    "6!",
  ],
  ["version = String.format('%s.%d', 'a', 2) + System.getenv().getOrDefault('UNSET', 'x')", "a.2x"],
  [
    "version = org.gradle.internal.os.OperatingSystem.current().isWindows() ? 'w' : 'u'",
    process.platform === "win32" ? "w" : "u",
  ],
  ["configurations { all*.transitive = false }; version = configurations.a.transitive", "false"],
  ["Set s = ['1']; s << '1' << '2'; version = s.join('.')", "1.2"],
  ["version = packedDependencies.p.unpackToCache ? 'linked' : 'copied'", "linked"],
  [
    "ext.x = 1; allprojects { version = \"${hasProperty('x')}-${project.hasProperty('x')}\" }",
    "null-true",
  ],
])("is evaluated: %s", async ([script = "", version], { scripts, workspace }) => {
  await workspace.write("v.txt", "v=6");
  expect((await scripts.read(HEAD + script)).id.version).toBe(version);
});

test.for([
  "rootProject.repositories.ivy { url 'https://elsewhere.test' }",
  "rootProject.ext.server = 'https://elsewhere.test'",
  "addRepository 'https://elsewhere.test'",
  "gradle.projectsEvaluated { rootProject.sourceOverrides { x { from '.' } } }",
  "rootProject.afterEvaluate { }; rootProject.configurations.all { transitive = false }",
])("a fetched script cannot change the root: %s", async (script, { scripts, workspace }) => {
  await scripts.write(`ext.addRepository = { address -> repositories.ivy { url address } }
    sourceDependencies.create('hull').git 'https://scm.harbour.test/hull.git'`);
  await scripts.write(script, "hull/build.gradle");
  await expect(scripts.projects()).rejects.toThrow("a fetched script cannot change");
  await workspace.remove("hull");
  expect(await scripts.projects()).toHaveLength(1);
});

test("a fetched script neither steers the root by its lists nor learns its secrets", async ({
  scripts,
  workspace,
}) => {
  await workspace.write("gradle.properties", "repoPassword=hunter2");
  await scripts.write(`ext.server = [url: 'near']; ext.login = [p: repoPassword]; def pw() { repoPassword }
    sourceDependencies.create('hull').git 'https://scm.harbour.test/hull.git'
    gradle.projectsEvaluated { repositories.ivy { url server.url } }`);
  for (const script of ["server.url = 'far'", "description = pw()", "description = login.p"]) {
    await scripts.write(script, "hull/build.gradle");
    await expect(scripts.projects()).rejects.toThrow("which ws does not evaluate");
  }
  await scripts.write("description = server.url", "hull/build.gradle");
  expect((await scripts.projects())[1]?.description).toBe("near");
});
