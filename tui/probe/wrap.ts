/** The width of plain-text output, which suits a terminal and a bug report. */
const COLUMNS = 80;

/** `text` as lines, the first after `label` and the others indented to match. */
export function hang(label: string, text: string): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && label.length + joined.length <= COLUMNS) {
      lines[lines.length - 1] = joined;
    } else lines.push(word);
  }
  const indent = " ".repeat(label.length);
  return lines.map((line, i) => (i === 0 ? label : indent) + line);
}
