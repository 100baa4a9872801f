import { type Diagnostic, errorAt } from "./diagnostic";
import type { Span } from "./source-file";

const LONGEST_COMPARED = 80;
const MOST_EDITS = 3;

/**
 * Whether at most so many edits make the rests of two words equal, where exchanging two neighbours counts as one. Few edits
 * are allowed, so trying each is quicker than a table of distances.
 */
function isWithin(edits: number, a: string, i: number, b: string, j: number): boolean {
  if (Math.abs(a.length - i - (b.length - j)) > edits) return false;
  for (; i < a.length && j < b.length && a.charCodeAt(i) === b.charCodeAt(j); i++) j++;
  if (i === a.length || j === b.length) return true;
  if (edits === 0) return false;
  const left = edits - 1;
  if (isWithin(left, a, i + 1, b, j + 1) || isWithin(left, a, i + 1, b, j) || isWithin(left, a, i, b, j + 1))
    return true;
  const areSwapped = i + 1 < a.length && j + 1 < b.length && a[i] === b[j + 1] && a[i + 1] === b[j];
  return areSwapped && isWithin(left, a, i + 2, b, j + 2);
}

/** −1 for a name that is too long to be compared. */
const editsAllowedIn = ({ length }: string, most: number): number =>
  length > LONGEST_COMPARED ? -1 : Math.min(most, Math.floor((length + 1) / 3));

/** Gives a test for the known names that `closestName` could answer. */
export function mayBeSlip(name: string): (known: string) => boolean {
  const wanted = name.toLowerCase();
  const edits = editsAllowedIn(name, MOST_EDITS);
  return (known) => Math.abs(known.length - name.length) <= edits && isWithin(edits, wanted, 0, known.toLowerCase(), 0);
}

/** The known name that `name` is most likely a slip for. */
export function closestName(name: string, known: Iterable<string>, mostEdits = MOST_EDITS): string | undefined {
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let edits = editsAllowedIn(name, mostEdits);
  for (const candidate of known) {
    if (candidate === name || Math.abs(candidate.length - name.length) > edits) continue;
    const folded = candidate.toLowerCase();
    for (; isWithin(edits, wanted, 0, folded, 0); edits--) best = candidate;
  }
  return best;
}

/** Gives a quicker `closestName` for many names and one edit. That leaves the first or the second half of a name as it is. */
export function singleSlipFinder(known: readonly string[]): (name: string) => string | undefined {
  const lines = `\n${known.map((each) => each.toLowerCase()).join("\n")}\n`;
  return (name) => {
    const wanted = name.toLowerCase();
    const half = (wanted.length - 1) >> 1;
    const head = wanted.slice(0, half);
    const tail = wanted.slice(wanted.length - half);
    return lines.includes(`\n${head}`) || lines.includes(`${tail}\n`) ? closestName(name, known, 1) : undefined;
  };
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
