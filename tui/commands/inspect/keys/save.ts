import { STYLE } from "../../../screen/style.ts";
import { type Line, span } from "../../../screen/text.ts";
import type { Context } from "../view.ts";
import type { Binding } from "./binding.ts";

/** The key that writes the pair's history to a file. */
export const SAVE_KEY: Binding = {
  keys: ["W"],
  hint: "save",
  help: "write the pair's calls and wire so far to a new file, as --trace does",
  run(context): void {
    const stamp = new Date().toISOString().replace(/[-:]|\..*/g, "");
    const usual = `ptyscope-${stamp}.txt`;
    context.view.prompt = {
      label: `Save to (${usual}):`,
      text: "",
      submit: (path) => context.report(save(context, path.trim() || usual)),
    };
  },
};

async function save(context: Context, path: string): Promise<Line> {
  const { inspector: { current }, view: { showPasswords } } = context;
  const entries = [...current.wire.entries];
  const { saveTrace } = await import("../../../session/trace.ts");
  const home = Deno.env.get("HOME");
  await saveTrace(home ? path.replace(/^~(?=\/)/, () => home) : path, {
    entries,
    name: current.name,
    command: current.child?.command,
    showPasswords,
  });
  const caution = showPasswords ? ", with passwords shown" : "";
  return [span(`Saved to ${path}${caution}`, STYLE.good)];
}
