/** Visual Studio calls 32-bit x86 `Win32` in a project, but `x86` in a new solution. */
import { canonicalArch } from "../../model/native.ts";

/** The name that the text of a .sln or .slnx file has for the platform. */
export function platformInSolution(solution: string, platform: string): string {
  const section = /\(SolutionConfigurationPlatforms\)(.*?)EndGlobalSection/s.exec(solution)?.[1];
  const listed = section
    ? section.matchAll(/\|([^=\r\n]+?)\s*=/g)
    : solution.matchAll(/<Platform\s+Name="([^"]+)"/g);
  const names = [...listed].map(([, name = ""]) => name);
  if (names.some((it) => it.toLowerCase() === platform.toLowerCase())) return platform;
  return names.find((it) => canonicalArch(it) === canonicalArch(platform)) ?? platform;
}
