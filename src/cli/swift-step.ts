/**
 * The program behind two steps of a Swift build:
 *
 *   imports <list> <stamp> <component> <undeclared module>...
 *   tests <symbol graph> <Swift file to write>
 */
import { readFileSync, writeFileSync } from "node:fs";
import { formatTestList } from "../native/toolchains/swift/discover-tests.ts";
import { writeIfChanged } from "../platform/fs/files.ts";

const [job, input = "", output = "", component, ...undeclared] = process.argv.slice(2);
const text = readFileSync(input, "utf8");

if (job === "tests") writeIfChanged(output, formatTestList(text));
else {
  const wrong = text.split("\n").filter((name) => undeclared.includes(name));
  for (const name of wrong) {
    process.stderr.write(
      `error: ${component} imports ${name}, which is only an implementation of what it uses\n` +
        `hint: add it to the implementation of ${component}, or to the api of the library that has it\n`,
    );
  }
  if (wrong.length > 0) process.exitCode = 1;
  else writeFileSync(output, "");
}
