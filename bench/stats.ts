/** The value that `fraction` of the samples do not exceed. */
export function quantile(samples: readonly number[], fraction: number): number {
  const sorted = [...samples].sort((a, b) => a - b);
  return sorted[
    Math.min(Math.floor(sorted.length * fraction), sorted.length - 1)
  ]!;
}

export function median(samples: readonly number[]): number {
  return quantile(samples, 0.5);
}

/** A number to about three significant digits. */
export function figure(value: number): string {
  return value.toFixed(
    Math.abs(value) >= 100 ? 0 : Math.abs(value) >= 10 ? 1 : 2,
  );
}

/** The median, and in brackets the middle half of the samples. */
export function summary(samples: readonly number[]): string {
  const [low, high] = [0.25, 0.75].map((q) => figure(quantile(samples, q)));
  return `${figure(median(samples))} (${low}–${high})`;
}

/** Prints rows as a Markdown table. The first is the heading. */
export function printTable(rows: readonly (readonly string[])[]): void {
  const [heading = [], ...body] = rows;
  const widths = heading.map((_, i) =>
    Math.max(...rows.map((r) => r[i]!.length))
  );
  for (const row of [heading, widths.map((n) => "-".repeat(n)), ...body]) {
    console.log(`| ${row.map((s, i) => s.padEnd(widths[i]!)).join(" | ")} |`);
  }
  console.log();
}
