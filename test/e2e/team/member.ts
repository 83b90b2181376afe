// A person or a CI machine, and what they do in their checkouts without ws.
import type { Dice } from "../../support/dice.ts";
import type { Tools } from "../../support/tools.ts";
import { WorkingCopy } from "../../support/working-copy.ts";
import type { Workspace } from "../../support/workspace.ts";
import { LASTING_FILES, type Library, PASSING_FILES } from "./library.ts";
import { Root } from "./root.ts";
import { Work } from "./work.ts";

const URL_QUERIES = {
  git: ["remote", "get-url", "origin"],
  hg: ["paths", "default"],
  svn: ["info", "--show-item=url"],
};

/** How git, hg and svn turn down a commit that is not on top of the server's. */
const REJECTED = /\[rejected\]|creates new remote head|out of date/;

export class Member {
  readonly root: Root;
  readonly work: Work;
  /** All that ws has told them. */
  output = "";

  constructor(
    readonly name: string,
    readonly workspace: Workspace,
    private readonly tools: Tools,
  ) {
    this.root = new Root(new WorkingCopy(tools, "git", workspace.dir));
    this.work = new Work(name, workspace);
  }

  checkout({ protocol, path }: Library): WorkingCopy {
    return new WorkingCopy(this.tools, protocol, this.workspace.path(path));
  }

  urlOf(library: Library): Promise<string> {
    return this.checkout(library).run(...URL_QUERIES[library.protocol]);
  }

  async edit(library: Library, dice: Dice): Promise<string> {
    const { file } = await this.work.add(library, "edit", dice.pick(LASTING_FILES));
    return `edit ${library.path}/${file}`;
  }

  async leaveFile(library: Library, dice: Dice): Promise<string> {
    const passing = dice.pick(PASSING_FILES);
    const isFree = !(await this.checkout(library).exists(passing));
    const name = dice.chance(0.5) && isFree ? passing : undefined;
    const { file } = await this.work.add(library, "untracked", name);
    return `leave ${library.path}/${file} untracked`;
  }

  /** Commits a new file and all edits. With Subversion that is a push. */
  async commit(library: Library): Promise<string> {
    const copy = this.checkout(library);
    const { file } = await this.work.add(library, "edit");
    await copy.run("add", file);
    if (library.protocol === "svn") return `add ${file}, ${await this.push(library)}`;
    await copy.run("commit", "--message=Mine", ...(library.protocol === "git" ? ["--all"] : []));
    for (const piece of this.work.in(library, "edit")) piece.kind = "commit";
    return `commit ${library.path}/${file}`;
  }

  async push(library: Library): Promise<string> {
    const { protocol, path } = library;
    const pieces = this.work.in(library, protocol === "svn" ? "edit" : "commit");
    if (pieces.length === 0) return `have nothing to push in ${path}`;
    const command = {
      git: ["push", "origin", "HEAD:main"],
      hg: ["push", "--rev=."],
      svn: ["commit", "--message=Mine"],
    }[protocol];
    try {
      await this.checkout(library).run(...command);
    } catch (error) {
      if (!REJECTED.test(String(error))) throw error;
      return `push ${path}, which is rejected`;
    }
    library.notePush(await this.urlOf(library));
    this.work.notePushed(pieces);
    return `push ${path}`;
  }
}
