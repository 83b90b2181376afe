// What `ws build` adds to running Ninja by hand.
import { execFileSync } from "node:child_process";
import { environment, printTiming, printTitle, printVerdict, race } from "./measure.js";

const rounds = 15;
/** In times `node -e 0`. */
const overheadTarget = 2.5;

/**
 * @param {string} title
 * @param {import("./measure.js").Command} build
 * @param {() => void} edit What happens before each build.
 */
export async function compareWithNinja(title, build, edit) {
  const { cwd } = build;
  printTitle(`${title}; median of ${rounds}`);
  const ninja = { argv: ["ninja", "-f", `.ws/build/${process.arch}_Debug/build.ninja`], cwd };
  const afterEdit = (command) => () => {
    // ws must first catch up with what Ninja did by hand, which is no part of an ordinary build.
    const [program, ...args] = build.argv;
    execFileSync(program, args, { cwd, env: { ...environment, ...build.env }, stdio: "ignore" });
    edit();
    return command;
  };
  const bareNode = () => ({ argv: [process.execPath, "-e", "0"], cwd });
  const [ours, theirs, node] = await race([afterEdit(build), afterEdit(ninja), bareNode], rounds);
  printTiming("ws build", ours);
  printTiming("ninja", theirs);
  printTiming("node -e 0", node);
  const overhead = (ours.median - theirs.median) / node.median;
  const target = `at most ${overheadTarget.toFixed(2)}`;
  printVerdict("over ninja, in node -e 0", overhead.toFixed(2), target, overhead <= overheadTarget);
}
