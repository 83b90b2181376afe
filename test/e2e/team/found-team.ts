// A team's first day: the servers, the root repository, and a fetched workspace for each member.
import type { Dice } from "../../support/dice.ts";
import type { IvyRepository } from "../../support/ivy-repository.ts";
import { Killer } from "../../support/killer.ts";
import type { Sandbox } from "../../support/sandbox.ts";
import { project } from "../../support/source-fixtures.ts";
import { protocols, type SourceRepositories } from "../../support/source-repository.ts";
import type { Tools } from "../../support/tools.ts";
import { identity } from "../../support/working-copy.ts";
import type { Workspace } from "../../support/workspace.ts";
import { FreshClones } from "./fresh-clones.ts";
import { Library, VERSIONS } from "./library.ts";
import { Member } from "./member.ts";
import { BRANCHES } from "./root.ts";
import { Team } from "./team.ts";

interface Fixtures {
  sandbox: Sandbox;
  tools: Tools;
  sources: SourceRepositories;
  repo: IvyRepository;
  workspace: Workspace;
}

export async function foundTeam(fixtures: Fixtures, dice: Dice): Promise<Team> {
  const { sandbox, tools, sources, repo, workspace } = fixtures;
  Object.assign(workspace.env, identity);
  const libraries: Library[] = [];
  for (const protocol of protocols) {
    for (const version of VERSIONS)
      await repo.add(`org:for-${protocol}:${version}`, { "version.txt": version });
    libraries.push(await Library.create(fixtures, repo, protocol));
  }

  const entries = libraries.map(({ path, protocol, urls }) => [path, { [protocol]: urls[0] }]);
  const manifest = project(Object.fromEntries(entries), { repositories: [{ ivy: repo.dir }] });
  await workspace.write("ws.yaml", manifest["ws.yaml"]);
  await workspace.ok("fetch");
  const root = await sources.git("root", {
    ...manifest,
    "ws.lock": await workspace.read("ws.lock"),
  });
  await root.run("config", "receive.denyCurrentBranch", "ignore");
  await root.run("branch", BRANCHES[1]);

  async function join(name: string): Promise<Member> {
    const own = await workspace.another({ name, home: `${name}-cache` });
    await tools.run("git", ["clone", root.url, own.dir]);
    await own.ok("fetch");
    return new Member(name, own, tools);
  }
  const [ci, ...users] = await Promise.all(["ci", "ada", "bob", "eve"].map(join));
  const killer = await Killer.create(sandbox, tools);
  return new Team(users, ci, libraries, new FreshClones(libraries, tools), killer, dice);
}
