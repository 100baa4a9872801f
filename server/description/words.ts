// The words of the `.isa` language, for completion and hover. docs/isa.md has the whole story.

/** An example, in which `«…»` marks what a snippet lets one fill in, and a line about it. */
export type Word = readonly [example: string, documentation: string];

type Words = ReadonlyMap<string, Word>;

const words = (...all: readonly Word[]): Words =>
  new Map(all.map((word) => [/^[\w-]+/.exec(word[0])?.[0] ?? "", word]));

export const DECLARATIONS = words(
  ['cpu «id» "«Name»"', "The CPU's id and its name. With `extends`, it builds on another description."],
  ["memory «mem»: «u8»[«256»]", "A memory: the width of its units, and how many there are."],
  ["register «A»: «u8»", "Registers. `register file R = A, B` numbers them, for use as operands."],
  ["flag «Z»", "Registers of one bit, which hover lists when an instruction writes them."],
  ["input «KEYS»: «u8»", "A port that the outside sets."],
  ["output «LEDS»: «u8»", "A port that the outside reads. `output file` names a file that Build writes."],
  ["hidden «register»", "Leaves a register, flag or memory out of what users see first."],
  ["counter «pc»: «u8» in «mem»", "The program counter, and the memory that it fetches from."],
  [
    'instruction "«syntax»" {\n\tbits «0x00»\n\t«nothing»\n}',
    "An instruction: how it is written, its bits, and what it does.",
  ],
  ['pseudo "«syntax»" = "«expansion»"', "Another way to write one or more instructions."],
  [
    'operand «Name» {\n\t"«syntax»" { bits «0b0»; is «value» }\n}',
    "A choice among addressing modes. A row's statements run once, before the instruction's.",
  ],
  [
    'table «Name» {\n\t"«syntax»" { bits «0b0»; is «value» }\n}',
    "A choice among parts of a mnemonic. A row's statements run wherever it is used.",
  ],
  [
    "number «Near»: «s8» { from «next» }",
    "A kind of number whose field differs from the value written, such as a distance.",
  ],
  ["function «name»(«x») {\n\t«nothing»\n}", "Statements to use in several places."],
  ["let «name» = «value»", "An abbreviation, worked out wherever it is used."],
  ["reset { «nothing» }", "Runs after the program is loaded."],
  ["before { «nothing» }", "Runs at the start of every instruction."],
  ["event «name» { «nothing» }", "Runs some cycles after a `schedule`."],
  ["when «condition» { «nothing» }", "Runs between two instructions if its condition holds."],
  ["interrupt «name» when «condition» { «nothing» }", "Enters a handler between two instructions."],
  ["device «console» at «mem»[«0xF0»]", "Places a device. `device type` declares a kind of device."],
  ['panel «type» "«Title»"', "Something for the debugger to show: a screen, lights, switches."],
  ["dialect {\n\t«»\n}", "How sources for this CPU differ from the house dialect."],
  ["clock «1_000_000»", "Cycles a second, for the debugger."],
  ['assume "«text»"', "Marks a choice where the CPU's author is silent."],
  ["remove «name»", "Takes away a declaration of the file that this one extends."],
  ["signal «AI» { «nothing» }", "A control line, and what it does. `signal Source: u3` is a field of several."],
  ["bus «data»: «u8»", "A value that lasts one micro-step."],
  ["microcode «control» {\n\tword «»\n\taddress «opcode[7:4] step(3)»\n}", "The control ROM: what its pins carry."],
  ["rom «digits»: «u8»[«256»] = «address»", "A lookup ROM, whose contents are a formula of `address`."],
  ["read «0» = «value»", "What the program reads at an offset of the device."],
  ["write «0» { «nothing» }", "What a write to an offset does, with `value`."],
  ["map «0» = «place»", "Makes an offset read and write a place."],
);

export const CLAUSES = words(
  ["bits «0x00»", "The encoding, highest bit first. A number is as wide as its digits."],
  ["extend «field»", "A further word of the instruction."],
  ["is «value»", "The value or the place that this row stands for."],
  ['require «condition» else "«message»"', "Refuses some operands, in the assembler and the decoder."],
  ["alias", "Another spelling of bits that something else declares. The decoder never gives it."],
  ["delayed", "The next instruction is a delay slot: it runs before this one's jump, call or return takes effect."],
  ["lines «signals»", "The control lines that this row stands for. A `step` reads them as `name.lines`."],
  ["align «1»", "Starts at a multiple of this many units."],
  ['assume "«text»"', "Marks a choice where the CPU's author is silent. Hover shows it."],
);

export const STATEMENTS = words(
  ["let «name» = «value»", "Names a value as it is now."],
  ["var «name»: «u8» = «0»", "A local that can change."],
  ["if «condition» { «» }", "Any value but 0 is true."],
  ["for «i» in «0»..«7» { «» }", "A loop whose bounds are constants. Both ends are included."],
  ["step «signals»", "Micro-steps, with commas between them. Each is signals with `|` between them, or 0."],
  ["cycles «1»", "Adds to the cycle count."],
  ["call «address»", "Sets the counter, and tells the debugger that this is a call."],
  [
    "return «to address»",
    "Leaves a function. `return to` sets the counter, and tells the debugger that this is a return.",
  ],
  ["trap «handler»()", "Takes back all that the instruction has done, calls the function, and ends the instruction."],
  ["print «byte»", "Sends a byte to the console."],
  ["wait", "Takes the instruction back, and runs it again once a key is there."],
  ["schedule «event» in «cycles»", "Runs an event after that many cycles."],
  ["cancel «event»", "Takes a `schedule` back."],
  ["halt", "Ends the run."],
  ['fault "«message»"', "Ends the run with an error."],
  ["nothing", "Does nothing."],
);

export const BUILT_INS = words(
  ["here", "The counter at this instruction."],
  ["next", "The counter behind this instruction."],
  ["signed(«x»)", "The bits of a value in two's complement."],
  ["ones(«x»)", "How many bits of a value are set."],
  ["width(«x»)", "How many bits a value has."],
  ["number(«register»)", "The number that a register operand has in its file."],
  ["min(«a», «b»)", "The lesser."],
  ["max(«a», «b»)", "The greater."],
  ["pick(«n», «a», «b»)", "The value at a position, from 0; past the last one, 0."],
  ["unused(«1»)", "In `bits`: bits that are written as 0 and ignored when read."],
  ["clock", "Cycles since reset."],
  ["steps", "Instructions since reset."],
  ["key_waiting", "Whether the console has a key."],
  ["take_key()", "The console's next key, or 0."],
);

/** By the word that opens their block. */
export const SETTINGS: ReadonlyMap<string, Words> = new Map(
  Object.entries({
    memory: words(
      ["readonly «0»..«0xFF»", "The program's writes there are ignored."],
      ["endian «little»", "The order of units in wide accesses, data and instruction words."],
      ["word «u16»", "The size of `.word`."],
      ["fill «0»", "Pads half-full units, and gaps in output files."],
    ),
    microcode: words(
      ["word «signals»", "The data pins, highest first. `~` marks a line that is active low."],
      ["address «opcode[7:4] step(3)»", "The address pins, highest first."],
      ["length «5»", "The step counter wraps after this many micro-steps."],
      [
        "end «with» «signal»",
        "The line that resets the step counter: `with` the last step, `after` it, or `on` a written one.",
      ],
      ["fill «signals»", "The micro-steps behind an instruction's end."],
    ),
    number: words(
      ["from «next»", "The field holds the value minus this."],
      ["step «2»", "The field counts in steps of this."],
      ["raw «numbers»", "An operand made only of these is the field as it is."],
      ["only «labels»", "Refuses other operands."],
      ["wraps", "A value that does not fit is cut down, with a warning."],
    ),
    dialect: words(
      ['extends "«gnu»"', "Takes the settings of a named dialect, `gnu` or `classic`, or those of a file."],
      ['first-column-comments "«*»"', "Marks that start a comment only in column 1."],
      ['block-comments "«/*»", "«*/»"', "The marks around a comment that may span lines."],
      ["bare-labels anywhere", "A label without a mark may be indented."],
      ['local-labels "«@{name}»"', "How a name is written that belongs to the label above it."],
      ['anonymous-labels "«:»"', "Marks that are labels by themselves: `:`, `+` and `-`."],
      ['scope-separator "«::»"', "What stands between a scope and a name in it."],
      ["predefined «R0»..«R15» = «index»", "Constants that every source has."],
      ["variables «ram»[«16»..«255»]", "A name that is defined nowhere gets the next of these addresses."],
      ["assignments «set»", "What `NAME = VALUE` does: `constant`, `set` or `none`."],
      ["register-case matters", "A register's name in another letter case is a label."],
      ['macro-parameters "«%{number}»"', "How a macro's body names an argument."],
      ["single-quotes strings", "Single quotes hold strings, and not only characters."],
      ['characters «1» = "«A»".."«Z»"', "The codes of characters, in place of ASCII."],
      ['operator "«mod»" = "«%»"', "Another spelling of an operator."],
      ['precedence "«* / %»", "«+ -»"', "The operators by how tightly they bind, the tightest first."],
      ["true «-1»", "What a comparison gives if it holds."],
      ["arithmetic-bits «64»", "Values are worked out in this many bits, and wrap around there."],
      ["operand-bits «32»", "Two values that are equal in this many bits are the same operand."],
      ["parentheses syntax", "Parentheses around a whole operand are a part of the instruction."],
      ['section "«.data»" = at «mem»[«0x200»]', "A section: its place, alignment and fill."],
      ['sections "«.text»", "«.data»"', "The order of the sections."],
      ['entry "«start»"', "A run starts at this label, if the program has it."],
      ["detection yields", "A source that fits another bundled CPU as well is taken for that one."],
      ["elf-machine «243»", "The number by which ELF files name this CPU."],
      ['lacks "«mul*»" = "«the M extension»"', "Instructions that only a relative of this CPU has."],
      ['comments "«#»"', "Marks that start a comment."],
      ['separator "«;»"', "Parts statements on a line."],
      ['labels "«{name}:»"', "How a label is defined."],
      ['exported-labels "«{name}!»"', "How a label is defined that `-f exports` writes."],
      ['references "«@{name}»"', "How a name is used."],
      ['numbers "«0x{hex}»", "{decimal}"', "How numbers are written. The first that matches is taken."],
      ['directive "«DW»" = «data»', "A further directive."],
      ['expression "«{x}.hi»" = «x >> 8»', "A further way to write a value."],
      ['escape "«n»" = "«»"', "What follows a backslash in a string, and what it stands for."],
      ["escapes none", "A backslash in a string is a backslash. With `c`, it starts the escapes of C."],
      ["commas optional", "A blank can stand for a comma."],
      ["blanks ignored", "Blanks outside strings mean nothing."],
      ["trailing-text ignored", "Text behind a complete instruction is a warning."],
      ["case ignored", "Labels and constants are not case-sensitive."],
      ['name-characters "«$»"', "What names may hold besides letters, digits and `_`."],
      ['extensions "«.x»"', "File endings by which the CPU is detected."],
      ["preprocessor «c»", "Sources go through a preprocessor first."],
      ["language «customasm»", "Sources may bring their own rules."],
      ['bank "«name»" = «mem»', "For sources with their own rules: where a bank's output goes."],
      ["data «ram»", "Data goes to this memory."],
    ),
  }),
);

export const exampleOf = ([example]: Word): string => example.replace(/[«»]/g, "").replaceAll("\t", "  ");

export function snippetOf([example]: Word): string {
  let stops = 0;
  return example.replace(/«(.*?)»/g, (_, text: string) => `\${${++stops}:${text.replace(/[$}]/g, "\\$&")}}`);
}
