/** Lists and chooses the cases of a CUnit program, by the options of its launcher. */
import { writeAtomically } from "../../platform/fs/files.ts";
import { type FrameworkDriver, junitResults } from "./driver.ts";
import { withDottedPrefixes } from "./selection.ts";

export const cunit: FrameworkDriver = {
  async list(program) {
    await program.start([program.report, "--ws-list"]);
    return junitResults(program)?.map(({ suite, name }, index) => ({
      id: String(index),
      names: withDottedPrefixes(`${suite}.${name}`),
      aliases: [name],
    }));
  },
  argumentsFor({ report, args }, { isAll, ids }, listed) {
    if (isAll) return [report, ...args];
    const wanted = new Set(ids);
    writeAtomically(`${report}.selected`, listed.map(({ id }) => Number(wanted.has(id))).join(""));
    return [report, "--ws-cases", `${report}.selected`];
  },
  results: junitResults,
};
