import { expect } from "vitest";
import { test } from "../support/fixtures.ts";

const TYPED = [
  ["ws depen", ["dependencies", "dependencyInsight"]],
  ["ws build --conf", ["--configuration"]],
  ["ws ide v", ["visualStudio", "vscode"]],
  ["ws add --vcs h", ["hg"]],
] as const;

/** Each prints what the script in $SCRIPT offers for the line in $LINE. */
const ASKING = {
  bash: 'source "$SCRIPT"; COMP_WORDS=($LINE); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _ws; printf "%s\\n" "${COMPREPLY[@]}"',
  fish: 'source $SCRIPT; complete -C "$LINE"',
  // zsh completes only on a terminal, so what would show the words prints them.
  zsh: `compdef() {}; _describe() { print -l -- \${(M)\${(P)2}:#$PREFIX*} }; source $SCRIPT
    words=(\${=LINE}); CURRENT=$#words; PREFIX=$words[-1]; _ws`,
};

test.for(["bash", "fish", "zsh"] as const)(
  "%s completes tasks, options and choices",
  async (shell, { workspace, tools }) => {
    await workspace.write("script", (await workspace.ok("completion", shell)).stdout);
    for (const [line, expected] of TYPED) {
      const env = { SCRIPT: workspace.path("script"), LINE: line };
      const { stdout } = await tools.run(shell, ["-c", ASKING[shell]], { env });
      expect(stdout.match(/^[\w-]+/gm)?.sort(), line).toEqual(expected);
    }
  },
);
