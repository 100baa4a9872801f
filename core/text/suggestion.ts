import { type Diagnostic, errorAt } from "./diagnostic";
import type { Span } from "./source-file";

/** Edits between two words, where exchanging two neighbours counts as one. */
function distance(a: string, b: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], twoBack[j - 2] + 1);
      }
    }
    twoBack = previous;
    previous = row;
  }
  return previous[b.length];
}

const LONGEST_COMPARED = 80;

/** The known name that `name` is most likely a slip for. */
export function closestName(name: string, known: Iterable<string>, mostEdits = 3): string | undefined {
  if (name.length > LONGEST_COMPARED) return undefined;
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let bound = Math.min(mostEdits, Math.floor((name.length + 1) / 3)) + 1;
  for (const candidate of known) {
    if (candidate === name || Math.abs(candidate.length - name.length) >= bound) continue;
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits >= bound) continue;
    best = candidate;
    bound = edits;
  }
  return best;
}

/** "; did you mean `x`?", or nothing if no name is close. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const closest = closestName(name, known);
  return closest === undefined ? "" : `; did you mean \`${closest}\`?`;
}

/** "unknown label `x`; did you mean `y`?", with the fix. `complaint` is the text before the name. */
export function unknownName(span: Span, complaint: string, name: string, known: Iterable<string>): Diagnostic {
  const closest = closestName(name, known);
  if (closest === undefined) return errorAt(span, "unknown-name", `${complaint} \`${name}\``, { subject: name });
  return errorAt(span, "unknown-name", `${complaint} \`${name}\`; did you mean \`${closest}\`?`, {
    subject: name,
    fixes: [{ title: `Change to \`${closest}\``, span, replacement: closest }],
  });
}
