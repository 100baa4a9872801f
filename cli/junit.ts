import type { TestResult } from "../core/debug/tests";
import { placeOf } from "../core/text/source-file";
import { displayPath } from "./report";

/** XML cannot hold most control codes at all. */
const escape = (text: string): string =>
  text
    .replace(/[^\P{Cc}\t\n\r]|[\ufffe\uffff]|\p{Cs}/gu, "\ufffd")
    .replace(/[<>&"\r]/g, (character) => `&#${character.charCodeAt(0)};`);

function formatCase({ test: { name, span }, failures, output }: TestResult): string {
  const file = escape(displayPath(span.file.path));
  const details = failures
    .map((each) => `${placeOf(each.span, displayPath(each.span.file.path))}: ${each.message}`)
    .join("\n");
  return [
    `    <testcase name="${escape(name)}" classname="${file}">\n`,
    failures.length > 0 ? `      <failure message="${escape(failures[0].message)}">${escape(details)}</failure>\n` : "",
    output ? `      <system-out>${escape(output)}</system-out>\n` : "",
    "    </testcase>\n",
  ].join("");
}

/** Valid by `junit-10.xsd`, which Jenkins checks reports against. */
export function formatJUnit(results: readonly TestResult[]): string {
  const counts = `tests="${results.length}" failures="${results.filter(({ failures }) => failures.length > 0).length}" errors="0"`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<testsuites ${counts}>
  <testsuite name="wirewrap" ${counts}>
${results.map(formatCase).join("")}  </testsuite>
</testsuites>
`;
}
