import { UsageError } from "../../../screen/failure.ts";
import type { Context } from "../view.ts";

/** Reads a key written as `ctrl-g`, `C-g` or `^G`. */
export function parsePrefix(text: string): Context["prefix"] {
  const key = /^(?:(?:ctrl|c)[-+]|\^)([a-z@\\\]^_]|space)$/i.exec(text)?.[1]
    ?.toUpperCase();
  // Backspace, Tab and Enter send the same bytes as these.
  if (key === undefined || "HIJM".includes(key)) {
    throw new UsageError(
      `Cannot use --prefix '${text}': expected a control key such as ctrl-g ` +
        "or ctrl-], other than ctrl-h, ctrl-i, ctrl-j and ctrl-m",
    );
  }
  return key === "SPACE"
    ? { byte: 0, label: "Ctrl-Space" }
    : { byte: key.charCodeAt(0) - 0x40, label: `Ctrl-${key}` };
}
