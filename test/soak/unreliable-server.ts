// A repository that takes uploads, and resets, stalls and lies. Each run of ws carries a token of
// its own, so that a failure can be held against what was done to that run alone.
import fs from "node:fs";
import path from "node:path";
import type { Dice } from "../support/dice.ts";
import type { Folder } from "../support/folder.ts";
import type { Exchange, Script } from "../support/scripted-server.ts";

export type Fault = "reset" | "stall" | "lie";

export interface Client {
  readonly dice: Dice;
  /** The chance of a fault in each request. */
  readonly risk: number;
  /** A publisher cannot check what it reads of the repository's lists, so those are never false. */
  readonly publishes: boolean;
  readonly suffered: Fault[];
}

const PAGE = "<!DOCTYPE html><html><body>Log in to the VPN</body></html>";
const HTML = { "content-type": "text/html" };

type Misdeed = readonly [Fault, () => unknown];

function misdeedsInDownload(store: Folder, exchange: Exchange, client: Client): Misdeed[] {
  const { path: file, reply, sendHalf, hangUp } = exchange;
  const common: Misdeed[] = [
    ["reset", hangUp],
    ["reset", () => sendHalf().then(hangUp)],
    ["reset", () => reply(503)],
    ["stall", () => sendHalf()],
    ["lie", () => reply(200, PAGE, HTML)],
  ];
  // Without a checksum file, or before it is written, nothing could tell a lie from the truth.
  const isCheckable = fs.existsSync(store.path(`${file}.sha1`));
  if (client.publishes || !isCheckable) return common;
  const truth = fs.readFileSync(store.path(file));
  const flipped = Buffer.from(truth);
  flipped[client.dice.between(0, truth.length - 1)] ^= 1;
  return [
    ...common,
    ["lie", () => reply(200, flipped)],
    ["lie", () => reply(200, truth.subarray(0, truth.length >> 1))],
    ["lie", () => reply(404)],
  ];
}

function misdeedsInUpload({ reply, hangUp }: Exchange, keep: () => void): Misdeed[] {
  return [
    ["reset", hangUp],
    ["reset", () => [keep(), hangUp()]],
    ["reset", () => reply(503)],
    ["stall", () => {}],
    ["stall", keep],
    ["lie", () => reply(200, PAGE, HTML)],
  ];
}

/** `afterUpload` sees every state that the repository is ever in. */
export function unreliable(
  store: Folder,
  clients: ReadonlyMap<string, Client>,
  afterUpload: (file: string) => void,
): Script {
  return (exchange) => {
    const { method, path: file, headers, body } = exchange;
    const keep = () => {
      fs.mkdirSync(path.dirname(store.path(file)), { recursive: true });
      fs.writeFileSync(store.path("draft"), body);
      fs.renameSync(store.path("draft"), store.path(file));
      afterUpload(file);
    };
    const client = clients.get(headers.authorization?.replace("Bearer ", "") ?? "");
    // What a killed run sent may arrive late, and would then undo the work of the next.
    if (!client) return exchange.hangUp();
    if (!client.dice.chance(client.risk)) {
      return method === "PUT" ? [keep(), exchange.reply(201)] : exchange.sendFile();
    }
    const [fault, commit] = client.dice.pick(
      method === "PUT"
        ? misdeedsInUpload(exchange, keep)
        : misdeedsInDownload(store, exchange, client),
    );
    client.suffered.push(fault);
    return commit();
  };
}
