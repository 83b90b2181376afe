import type { Agent } from "node:http";
import type { Socket, TcpNetConnectOpts } from "node:net";

const READ_SIZE = 1 << 18;

type Connect = (options: TcpNetConnectOpts, ...rest: unknown[]) => Socket;

/**
 * Makes each of the agent's connections read into one large buffer of its own. Node would make a
 * small one for every read, which on a fast network costs more than hashing the bytes.
 */
export function withReadBuffers(agent: Agent): Agent {
  const connect = (agent as unknown as { createConnection: Connect }).createConnection.bind(agent);
  const createConnection: Connect = (options, ...rest) => {
    const buffer = Buffer.allocUnsafeSlow(READ_SIZE);
    const callback = (size: number): boolean => {
      socket.emit("data", buffer.subarray(0, size));
      return true;
    };
    const socket = connect({ ...options, onread: { buffer, callback } }, ...rest);
    return socket;
  };
  return Object.assign(agent, { createConnection });
}
