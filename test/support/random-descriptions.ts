import { seeded } from "./random-programs";

const OPERATORS = "+ - * / % & | ^ << >> == != < <= > >= && || + - & ^".split(" ");

/**
 * The text of a CPU that nobody would build. It mixes what compiled code finds hardest: wide registers, views, arrays,
 * wide accesses, devices, traps, events, rules, delay slots, overlapping encodings, and code in reach of its stores.
 */
export function randomDescription(seed: number) {
  const below = seeded(seed ^ 0x5eed);
  const pick = <T>(items: readonly T[]) => items[below(items.length)];
  const maybe = (odds: number, text: string) => (below(odds) === 0 ? text : "");
  const unit = pick([8, 8, 16, 32]);
  const size = pick([256, 200, 0x10000, 0x1_0000_0000]);
  const counterBits = Math.min(32, Math.ceil(Math.log2(size)) + below(2));
  const width = pick([8, 16, 32, 12, 40]);
  const hasSlots = below(4) === 0;
  const hasTwoSources = below(5) === 0;
  const wide = unit < 32 ? `mem.u${2 * unit}` : "mem";
  let names = 0;

  interface Place {
    readonly fields: readonly string[];
    readonly locals: readonly string[];
    readonly isInstruction: boolean;
  }
  const address = (at: Place) =>
    pick([`${below(128)}`, `(0 + ${expression(at, 1)})[6:0]`, "a", "r1", `${0xb0 + below(4)}`]);
  const variable = (at: Place): string => {
    const registers = at.fields.filter((field) => field === "d" || field === "s");
    const choices = [
      () => pick(["a", "b", "big", "r1", "r2", "f", "g", "pair", "v0", "port"]),
      () => pick([...registers, "a"]),
      () => pick([...registers, "b"]),
      () => `${pick(["mem", "mem", wide, "data"])}[${address(at)}]`,
      () => pick([`bank[${expression(at, 0)}]`, `R[${pick(["a", "b"])}]`, "big[40:9]", "a[b[2:0]]", "{f, a}"]),
    ];
    return pick(choices)();
  };
  const expression = (at: Place, depth: number): string => {
    if (depth === 0 || below(5) === 0) {
      const rare = pick(["clock", "steps", "key_waiting", "pc", "take_key()", "bump(a)", "sign(b)"]);
      const number = `${pick([0, 1, 2, 7, below(256), below(2 ** 32)])}`;
      const named = pick([...at.fields, ...at.locals, "a"]);
      return below(20) === 0 ? rare : pick([number, named, named, pick(["a", "b", "big", "f", "pair", "r2"])]);
    }
    const part = () => expression(at, depth - 1);
    const choices = [
      () => `(${part()} ${pick(OPERATORS)} ${part()})`,
      () => `(${part()} ${pick(OPERATORS)} ${part()})`,
      () => `(${part()} ? (0 + ${part()})[39:0] : (0 + ${part()})[7:0])`,
      () => `${pick(["signed", "ones", "~"])}((0 + ${part()})[${pick([7, 15, 31, 44])}:0])`,
      () => `${pick(["min", "max"])}(a, (0 + ${part()})[9:1])`,
      () => `${pick(["~", "-", "!"])}${part()}`,
      () => variable(at),
    ];
    return pick(choices)();
  };
  const statements = (outer: Place, depth: number, count: number): string => {
    let at = outer;
    const value = () => expression(at, 1 + below(2));
    const block = () => `{ ${statements(at, depth - 1, 1 + below(2))} }`;
    const target = () => pick([at.fields.includes("to") ? "to" : "pc - 2", `(0 + ${value()})[5:0]`]);
    const assignment = () => `${variable(at)} ${pick(["=", "=", "+=", "^="])} (0 + ${value()})[0:0] + ${value()} & -1`;
    const rare = () => {
      const choices = [
        `print ${value()}`,
        `schedule tick in (0 + ${value()})[5:0] - 3`,
        "cancel tick",
        `cycles (0 + ${value()})[2:0]`,
      ];
      if (at.isInstruction) {
        choices.push("if g { trap enter(a) }", "if f { return }", "if a == 3 { halt }");
        choices.push('if a == 5 { fault "five" }', "if g && f && !key_waiting { wait }");
      }
      return pick(choices);
    };
    const local = () => {
      const text = `let n${++names}: ${pick(["u8", "s8", "s33", "u53"])} = ${value()}`;
      at = { ...at, locals: [...at.locals, `n${names}`] };
      return text;
    };
    const choices = [assignment, assignment, assignment, local, () => (below(2) ? rare() : assignment())];
    if (at.isInstruction)
      choices.push(() => (below(3) ? assignment() : `${pick(["pc =", "call", "return to"])} ${target()}`));
    if (depth > 0) choices.push(() => `if ${value()} ${block()}${maybe(2, ` else ${block()}`)}`);
    if (depth > 0 && below(4) === 0) choices.push(() => `for i${++names} in ${pick(["0..2", "40..0"])} ${block()}`);
    return Array.from({ length: count }, () => pick(choices)()).join("; ");
  };
  const outside = { fields: [], locals: [], isInstruction: false };
  const padding = unit > 16 ? " unused(16)" : "";
  const formats = [
    { syntax: "{d: R}, {s: R}", bits: "d s unused(2)", fields: ["d", "s"] },
    { syntax: "{d: R}, {k: s5}", bits: "k[4:3] d k[2:0]", fields: ["d", "k"] },
    { syntax: "{to: Near}", bits: "to", fields: ["to", "here", "next"] },
    { syntax: "{k: u4}", bits: "k k", fields: ["k"] },
    { syntax: "{d: R}, {o: Operand}", bits: "d o", fields: ["d", "o"] },
  ];
  const instructions = Array.from({ length: 12 }, (_, index) => {
    const { syntax, bits, fields } = pick(formats);
    const opcode = `0x${(0x10 + index).toString(16)}`;
    const at = { fields, locals: [], isInstruction: true };
    const clauses = [
      `bits ${opcode} ${bits}${padding}`,
      fields.includes("k") ? maybe(3, "require k != 1") : "",
      hasSlots ? maybe(3, "delayed") : "",
      maybe(2, `cycles ${1 + below(4)}`),
      // Whether this one takes the default cycle depends on its operand.
      fields.length === 1 ? maybe(3, "if k == 2 { cycles 2 }") : "",
      statements(at, 2, 1 + below(3)),
    ];
    return `instruction "i${index} ${syntax}" { ${clauses.filter(Boolean).join("; ")} }`;
  });

  // Each step of a wait for a count of steps would run a thousand events.
  const waits = instructions.some((instruction) => instruction.includes("{ wait }"));
  return `cpu random "Random"
memory mem: u${unit}[${size}] { ${maybe(2, "endian little; ")}readonly 0x70..0x77 }
memory data: u${unit}[${pick([64, 100])}]
counter pc: u${counterBits} in ${hasTwoSources ? "data if g && f else " : ""}mem${unit > 8 ? maybe(3, " by u8") : ""}
register a, b: u8
register big: u53
register r1..r3: u${width}
register zero: u${width} = {0b${"0".repeat(width)}}
register bank: u16[6]
register v0..v1: u${width} = ${width === 16 ? "bank[f * 2 + index]" : `big[${width - 1}:0]`}
register file R = zero, r1..r3, v0..v1, _, r1
register pair: u16 = {a, b}
flag f, g, pending, enabled
output port: u8
number Near: s8 { from next }
operand Operand {
  "#{k: u4}" { bits 0b0 k; is k }
  "[{r: R}+]" { bits 0b10 r; let at = r; r += 1; cycles 1; is mem[at] }
}
function bump(var place) { place += 3; return 1 }
function sign(x) { if x[7] { return 255 }; return x }
function enter(code) { b = code; mem[0x60] = pc[7:0]; pc = 4 }
event tick { pending = 1; ${statements(outside, 1, 1)}; schedule tick in ${pick([7, 60, 400])} }
reset { ${maybe(2, "schedule tick in 20; ")}enabled = 1 }
device box at mem[0xB0..0xB3] {
  read 0 { ${statements(outside, 1, 1)}; return a + 300 }
  read 1 = take_key()
  read 2..3 = offset[0] ? mem[${pick([5, 0xb0])}] : {g, pending} + 256
  write 0..1 { b = value[7:0]; enabled = offset[0]; mem[0xB0] = a }
  write 2 { if value[0] { trap enter(9) } else { print value } }
}
${maybe(3, `when ${pick(["f", "a == b", "clock[6] && g", "mem[0xB2] == 2", "mem[0xB1] == 9"])} { ${statements(outside, 1, 1)} }`)}
${maybe(2, `interrupt timer when enabled && ${pick(["pending", "pending && mem[9] != 0", "mem[0xB2] & mem[0xB3] & 1", waits ? "pending" : "steps[7:0] == 99"])} { pending = 0; mem[0x61] = a; pc = 2; cycles 2 }`)}
${maybe(6, `before { ${statements({ ...outside, fields: ["here"] }, 1, 1)} }`)}
${instructions.join("\n")}
instruction "special" { bits 0x1000${padding}; a += 1 }
instruction "back {to: Near}" { bits 0x1F to${padding}; ${hasSlots ? "delayed; " : ""}b -= 1; if b[2:0] { pc = to } }
instruction { bits unused(${unit > 16 ? 32 : 16}); a ^= 1 }
`;
}
