/** Every directive, with what the editor says about it. */
export const DIRECTIVES: ReadonlyMap<string, string> = new Map([
  ["ruledef", "`#ruledef [name] { pattern => bits }` declares instructions."],
  ["subruledef", "`#subruledef name { pattern => bits }` declares a type of parameter."],
  [
    "bankdef",
    "`#bankdef name { bits, addr, size, addr_end, outp, fill, labelalign, data }` declares and selects a bank.",
  ],
  ["bank", "`#bank name` goes on where that bank stopped."],
  ["d", "`#d value, …` emits sized values. With a width, as in `#d8`, each value takes that many bits."],
  ["res", "`#res count` reserves that many addresses."],
  ["align", "`#align bits` moves on to a multiple of that many bits."],
  ["addr", "`#addr address` moves to that address of the bank."],
  ["const", "`#const name = value` declares a constant."],
  ["fn", "`#fn name(parameters) => value` declares a function."],
  ["assert", "`#assert condition` is an error unless the condition holds."],
  ["if", "`#if condition { … }` is read only if the condition holds."],
  ["elif", "`#elif condition { … }` follows an `#if`."],
  ["else", "`#else { … }` follows an `#if`."],
  ["include", '`#include "file"` reads another source. A leading `/` means the working folder.'],
  ["once", "`#once` has later includes of this file ignored."],
  ["bits", "`#bits width` sets how many bits an address stands for. Newer sources say so in `#bankdef`."],
  ["labelalign", "`#labelalign bits` aligns every top-level label. Newer sources say so in `#bankdef`."],
]);
