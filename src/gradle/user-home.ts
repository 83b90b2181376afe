import { expandHome } from "../platform/fs/home.ts";

/** The folder of the user's own gradle.properties, given the value of GRADLE_USER_HOME. */
export function gradleUserHome(variable: string | undefined): string {
  return expandHome(variable || "~/.gradle");
}
