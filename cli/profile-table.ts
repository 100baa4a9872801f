import type { CodeMap } from "../core/debug/code-map";
import type { ProfileReport } from "../core/debug/profile-report";
import { displayPath } from "./report";

const MOST_ROWS = 20;

function columns(rows: readonly (readonly (string | number)[])[]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => String(row[column]).length)));
  return rows
    .map(
      (row) =>
        `${row.map((cell, column) => (column === row.length - 1 ? cell : String(cell).padStart(widths[column]))).join("  ")}\n`,
    )
    .join("");
}

/** `3, 7-9` for lines that count from 0. */
function ranges(lines: readonly number[], all: readonly number[]): string {
  const missed = new Set(lines);
  const runs = [] as number[][];
  all.forEach((line, index) => {
    if (missed.has(line) && missed.has(all[index - 1])) runs[runs.length - 1][1] = line + 1;
    else if (missed.has(line)) runs.push([line + 1]);
  });
  return runs.map((run) => run.join("-")).join(", ");
}

export function formatProfile({ lines, routines, cycles, coverage }: ProfileReport, { programs }: CodeMap): string {
  const share = (part: number, whole = cycles): string => `${((100 * part) / (whole || 1)).toFixed(1)}%`;
  const files = new Map(programs.flatMap((program) => program.files).map((file) => [file.path, file]));
  const busiest = lines
    .filter(({ runs }) => runs > 0)
    .sort((a, b) => b.cycles - a.cycles)
    .slice(0, MOST_ROWS);
  const missed = [...files.keys()].flatMap((path) => {
    const own = lines.filter((line) => line.path === path).sort((a, b) => a.line - b.line);
    const text = ranges(
      own.filter((line) => line.runs === 0 && line.cycles === 0).map(({ line }) => line),
      own.map(({ line }) => line),
    );
    return text ? `never run in ${displayPath(path)}: lines ${text}\n` : [];
  });
  return [
    columns([
      ["cycles", "share", "entries", "routine"],
      ...routines.slice(0, MOST_ROWS).map((each) => [each.cycles, share(each.cycles), each.entries, each.name]),
    ]),
    columns([
      ["cycles", "share", "runs", "line"],
      ...busiest.map((each) => [
        each.cycles,
        share(each.cycles),
        each.runs,
        `${displayPath(each.path)}:${each.line + 1}: ${files.get(each.path)?.lineText(each.line).trim().replace(/\s+/g, " ")}`,
      ]),
    ]),
    `coverage: ${coverage.run} of ${coverage.all} instructions (${share(coverage.run, coverage.all)})\n${missed.join("")}`,
  ].join("\n");
}
