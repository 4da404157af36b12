import { STYLE } from "../screen/style.ts";
import { type Line, span } from "../screen/text.ts";

/** Formats a key and its action, as in `q quit`. A click on it presses `name`. */
export function hint(key: string, action: string, name?: string): Line {
  const target = name ? { key: name } : undefined;
  return [span(key, STYLE.key, target), span(` ${action}`, "", target)];
}
