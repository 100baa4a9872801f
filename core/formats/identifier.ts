/**
 * A name that is valid in both C and VHDL, made from any text. The suffix keeps it from being a reserved word, and
 * nothing else of the user's text goes into a file that a compiler reads.
 */
export function romIdentifier(text: string): string {
  const parts =
    text
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .match(/[a-z\d]+/gi) ?? [];
  const prefix = /^[a-z]/i.test(parts[0] ?? "") ? [] : ["program"];
  return [...prefix, ...parts, "rom"].join("_");
}
