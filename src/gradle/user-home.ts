import { homedir } from "node:os";
import { join } from "node:path";

/** The folder of the user's own gradle.properties, given the value of GRADLE_USER_HOME. */
export function gradleUserHome(variable: string | undefined): string {
  return variable || join(homedir(), ".gradle");
}
