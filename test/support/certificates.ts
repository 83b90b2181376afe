import { basename } from "node:path";
import type { Sandbox } from "./sandbox.ts";
import type { Tools } from "./tools.ts";

/** Paths of PEM files. */
interface Certificates {
  ca: string;
  certificate: string;
  key: string;
}

/** Makes a company's own CA, and its certificate for 127.0.0.1 and `*.corp.test`. */
export async function issueCertificates(sandbox: Sandbox, tools: Tools): Promise<Certificates> {
  const folder = await sandbox.folder("certificates");
  const issue = (name: string, options: string) => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout ${name}.key`;
    const args = `req -x509 -days 2 ${key} -out ${name}.pem ${options}`;
    return tools.run("openssl", args.split(" "), { cwd: folder.dir });
  };
  await issue("ca", `-subj /CN=${basename(folder.dir)}`);
  await issue(
    "server",
    [
      "-subj /CN=server -CA ca.pem -CAkey ca.key",
      "-addext basicConstraints=CA:FALSE",
      "-addext subjectAltName=IP:127.0.0.1,DNS:*.corp.test",
    ].join(" "),
  );
  return {
    ca: folder.path("ca.pem"),
    certificate: folder.path("server.pem"),
    key: folder.path("server.key"),
  };
}
