import { posix } from "../../../../mod.ts";
import { clamp } from "../../../screen/rect.ts";
import { span } from "../../../screen/text.ts";
import { listProcesses, selectedProcess } from "../../../widgets/processes.ts";
import type { Context } from "../view.ts";
import { type Binding, movement } from "./binding.ts";

const SHORTCUTS = {
  I: "INT",
  T: "TERM",
  K: "KILL",
  H: "HUP",
  Z: "STOP",
  C: "CONT",
};

/** The keys of the Processes panel. */
export const PROCESSES_KEYS: readonly Binding[] = [
  movement("select", {
    help: "select a process",
    move({ view, inspector: { current } }, by): void {
      const processes = listProcesses(current.readings);
      const index = processes.indexOf(
        selectedProcess(current.readings, view.pid)!,
      );
      view.pid = processes[clamp(index + by, [0, processes.length - 1])]?.pid;
    },
  }),
  {
    keys: ["s"],
    hint: "signal",
    help: "send it any signal, by name or number",
    run(context): void {
      const submit = sender(context);
      context.view.prompt = { label: "Signal:", text: "", submit };
    },
  },
  ...Object.entries(SHORTCUTS).map(([key, name]): Binding => ({
    keys: [key],
    hint: name,
    help: `send it SIG${name}`,
    run: (context) => sender(context)(name),
  })),
  {
    keys: ["g"],
    hint: "group",
    help: "send signals to its whole group, or to it alone again",
    run({ view }): void {
      view.wholeGroup = !view.wholeGroup;
      const target = view.wholeGroup ? "whole group" : "process alone";
      view.notice = [span(`Signals now go to the ${target}`)];
    },
  },
];

/** Fixes the target now, since the selection moves on if that process ends. */
function sender(
  { view, inspector: { current } }: Context,
): (signal: string) => void {
  const pid = view.pid = selectedProcess(current.readings, view.pid)?.pid;
  if (pid === undefined) {
    throw new Error("Cannot send a signal: the pair has no process");
  }
  return (text) => {
    const wanted = text.trim().toUpperCase();
    const known = Object.entries(posix.SIGNALS)
      .find(([name, number]) =>
        [name, name.slice(3), `${number}`].includes(wanted)
      );
    if (!known) {
      throw new Error(
        `Cannot send "${wanted}": this system has no such signal`,
      );
    }
    current.signal(known[0] as Deno.Signal, { pid, group: view.wholeGroup });
  };
}
