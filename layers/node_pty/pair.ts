import { Pty, PtySlave } from "../../mod.ts";
import type { Settings } from "./options.ts";
import { Socket } from "./socket.ts";
import { Terminal } from "./terminal.ts";
import type { IOpenTerminal } from "./types.ts";

/** A pair with no child, as `open` gives it. */
export class PairTerminal extends Terminal implements IOpenTerminal {
  readonly pid = -1;
  readonly master: Socket;
  readonly slave: Socket;

  constructor(settings: Settings) {
    const { size, encoding } = settings;
    const pty = Pty.open({ size });
    const slave = takeSlave(pty);
    const master = new Socket(pty, encoding);
    super(pty, master, settings);
    this.master = master;
    this.slave = new Socket(slave, encoding);
  }

  kill(): void {}
}

/** Makes the result the slave's only holder, so that closing it ends the master. */
function takeSlave(pty: Pty): PtySlave {
  try {
    const slave = PtySlave.open(pty.name);
    pty.releaseSlave();
    return slave;
  } catch (error) {
    pty.close();
    throw error;
  }
}
