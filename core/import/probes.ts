// Example instructions for each rule, with the bits that the rules give them.
import { Frame } from "../customasm/evaluation/frame";
import { Bank } from "../customasm/layout/bank";
import { spanOfRule } from "../customasm/matching/patterns";
import type { Declared } from "../customasm/read";
import type { Rule } from "../customasm/syntax/tree";
import { Bits } from "../customasm/values/integers";
import { type Step, expressionsIn, pastedIn } from "./steps";
import { type Variant, fill, leavesOf, openVariant, replaceMarks, rowsOf, textOf } from "./variant";

export interface Probe {
  readonly text: string;
  /** The rule that the text chooses. */
  readonly rule: Rule;
  readonly value: bigint;
  readonly size: number;
}

/** Where each probe is assembled. It is low, for the smallest memories. */
export const PROBE_ADDRESS = 4;

/** Their bits differ from one another's, so that fields which have changed places show. */
const NUMBERS = [1, 2, 12, 8, 5, 0, 0x34, -4, 0x1234, 0xff34, 0x120000, 0x12345678, -0x1234];
const PROBES_PER_RULE = 3;
const MOST_LEAVES = 64;

export class Prober {
  private readonly bank = new Bank(undefined);
  private readonly blocksTried = new Set<string>();

  constructor(
    private readonly declared: Declared,
    private readonly unitBits: number,
  ) {}

  /** Nothing if the rules refuse the text. */
  assemble(text: string): Probe | undefined {
    const { environment, encoder, budget } = this.declared.evaluator;
    const [anyRule] = this.declared.rules.instructions.rules;
    budget.renew({ span: spanOfRule(anyRule) });
    environment.moveTo(undefined, this.bank, PROBE_ADDRESS * this.unitBits, this.unitBits);
    const bits = encoder.encode(encoder.matcher.match(text), new Frame(anyRule.text, text, 0, []));
    if (!(bits instanceof Bits) || !encoder.chosen) return undefined;
    return { text, rule: encoder.chosen.rule, value: BigInt.asUintN(bits.size, BigInt(bits.value)), size: bits.size };
  }

  /** A few that the rule takes. The first rule that uses a block also gets one for each row of it. */
  probesOf(rule: Rule): Probe[] {
    const whole = openVariant(rule);
    const probes = this.search(whole, PROBES_PER_RULE);
    leavesOf(whole).forEach((leaf, slot) => {
      if (leaf.type.kind !== "rules" || this.blocksTried.has(leaf.type.name) || probes.length === 0) return;
      this.blocksTried.add(leaf.type.name);
      for (const row of rowsOf(leaf, this.declared.rules))
        probes.push(...this.search(fill(whole, slot, openVariant(row)), 1));
    });
    return probes;
  }

  /** Nothing if it depends on the values, or if none fits. */
  sizeOf(step: Step): number | undefined {
    const operands = step.matches.slice(0, 1).flatMap(expressionsIn);
    const open = operands.filter((operand) => operand.kind !== "literal" && !pastedIn(step, operand)).reverse();
    const sizes = new Set(
      NUMBERS.flatMap((number) => {
        const text = open.reduce(
          (each, { start, end }) => `${each.slice(0, start)}${number}${each.slice(end)}`,
          step.text,
        );
        return this.assemble(text)?.size ?? [];
      }),
    );
    return sizes.size === 1 ? [...sizes][0] : undefined;
  }

  private search(variant: Variant, wanted: number): Probe[] {
    const found = new Map<string, Probe>();
    for (let turn = 0; turn < 2 * NUMBERS.length && found.size < wanted; turn++) {
      const probe = this.assemble(this.example(variant, turn));
      if (probe?.rule === variant.rule) found.set(probe.text, probe);
      if (leavesOf(variant).length === 0) break;
    }
    return [...found.values()];
  }

  /** In the first round of turns the numbers in an instruction differ; in the second they are all the same. */
  private example(whole: Variant, turn: number): string {
    let variant = whole;
    for (let count = 0; count < MOST_LEAVES; count++) {
      const leaves = leavesOf(variant);
      const slot = leaves.findIndex((leaf) => rowsOf(leaf, this.declared.rules).length > 0);
      if (slot < 0) break;
      const rows = rowsOf(leaves[slot], this.declared.rules);
      variant = fill(variant, slot, openVariant(rows[(turn + count + 1) % rows.length]));
    }
    const spread = turn < NUMBERS.length ? 1 : 0;
    return replaceMarks(textOf(variant), (slot) => String(NUMBERS[(turn + spread * slot) % NUMBERS.length])).trim();
  }
}
