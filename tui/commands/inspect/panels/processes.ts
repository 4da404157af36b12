import { posix, type ProcessInfo } from "../../../../mod.ts";
import { clamp } from "../../../screen/rect.ts";
import { span } from "../../../screen/text.ts";
import {
  drawProcesses,
  listProcesses,
  PROCESSES_TITLE,
} from "../../../widgets/processes.ts";
import { ask, movement } from "../actions.ts";
import type { Binding, Context, Panel } from "../view.ts";

const SIGNAL_KEYS = {
  I: "INT",
  T: "TERM",
  K: "KILL",
  H: "HUP",
  Z: "STOP",
  C: "CONT",
};

/** The session on the pair. */
export const PROCESSES_PANEL: Panel = {
  title: PROCESSES_TITLE,
  about: "The session that has this pty as its controlling terminal, by " +
    "process group. ▶ marks the foreground group, which gets typed signals. " +
    "A stdin or stdout that is not this terminal is named, and so is another " +
    "pty whose master a process holds.",
  keys: [
    movement({ hint: "select", help: "select a process" }, (context, by) => {
      const processes = listProcesses(context.pairs.current.readings);
      const index = processes.indexOf(selected(context)!) + by;
      context.view.pid = processes[clamp(index, [0, processes.length - 1])]
        ?.pid;
    }),
    {
      keys: ["s"],
      hint: "signal",
      help: "send it any signal, by name or number",
      run: (context) => ask(context, "Signal:", signaller(context)),
    },
    ...Object.entries(SIGNAL_KEYS).map(([key, name]): Binding => ({
      keys: [key],
      hint: name,
      help: `send it SIG${name}`,
      run: (context) => signaller(context)(name),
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
  ],
  draw(canvas, rect, context) {
    const { readings, child } = context.pairs.current;
    const focused = context.view.focus === "processes";
    const pid = focused ? selected(context)?.pid : undefined;
    drawProcesses(canvas, rect, { readings, child, selected: pid });
  },
};

/** Returns the selected process, or the foreground one if that has left the session. */
function selected({ view, pairs }: Context): ProcessInfo | undefined {
  const { processes, foregroundProcess } = pairs.current.readings;
  return processes.find(({ pid }) => pid === view.pid) ?? foregroundProcess ??
    processes[0];
}

/**
 * Returns a function that signals the process that is selected now. The selection
 * moves if that process exits, and the signal must not follow it.
 */
function signaller(context: Context): (signal: string) => void {
  const { view, pairs: { current } } = context;
  const pid = view.pid = selected(context)?.pid;
  if (pid === undefined) {
    throw new Error("Cannot send a signal: the pair has no process");
  }
  return (text) => {
    const wanted = text.trim().toUpperCase();
    const [signal] =
      Object.entries(posix.SIGNALS).find(([name, number]) =>
        [name, name.slice(3), `${number}`].includes(wanted)
      ) ?? [];
    if (!signal) {
      throw new Error(
        `Cannot send "${wanted}": this system has no such signal`,
      );
    }
    current.signal(signal as Deno.Signal, { pid, group: view.wholeGroup });
  };
}
