import { listing as format } from "../../core/formats/listing";
import { memoriesOf } from "../../core/project/outputs";
import { stemOf } from "../../core/text/paths";
import type { SourceContext } from "../context";

/** The same as `wirewrap asm -f listing`, but also of a program with errors. */
export function listing({ analysis: { cpu, program }, file }: SourceContext): string {
  return String(
    format.write({ program, image: program.image, name: stemOf(file.path), memories: memoriesOf(cpu) }, {}),
  );
}
