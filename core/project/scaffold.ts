// The files of a new project: a CPU that works, and a program for it.
import { InputError } from "../text/diagnostic";
import { resolvePath } from "../text/paths";
import { didYouMean } from "../text/suggestion";
import type { Catalog } from "./catalog";

export const CPU_ID = /^[a-z][\w-]*$/i;
export const STARTER_PROGRAM = "main.asm";

/** An id that is as close to a folder's name as ids can be. */
export const idFrom = (name: string): string =>
  name
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\w-]+/g, "-")
    .replace(/^[^a-z]+|-+$/gi, "") || "my-cpu";

/** A bundled CPU to start from. A copy is there to be changed; an extension says only what differs. */
export interface Model {
  readonly id: string;
  readonly way: "copy" | "extend";
}

interface ScaffoldFile {
  readonly name: string;
  readonly content: string;
}

function read({ files, bundle }: Catalog, name: string): string {
  const file = files.readText(resolvePath(bundle.folder, name));
  if (!file) throw new InputError(`this installation lacks ${name}`);
  return file.text;
}

function describe(catalog: Catalog, id: string, model: Model): string {
  const { name, files } = catalog.find(model.id, "");
  const title = JSON.stringify(`${id}, after ${name}`);
  if (model.way === "copy")
    return files[0].text
      .replace(/^cpu \S+ "[^"]*"/m, () => `cpu ${id} ${title}`)
      .replace(/^(cpu .* extends "[^"]*)\.isa"/m, '$1"');
  const advice = `# Declare here what differs: further instructions, registers and devices, or a \`dialect\`.
# A declaration with the name or the syntax of one of ${model.id}'s replaces it, and \`remove "SYNTAX"\` takes one away.
# \`wirewrap doc ${model.id}\` lists what there is.`;
  return `cpu ${id} ${title} extends "${model.id}"\n\n${advice}\n`;
}

/** The CPU's first sample, with the files that samples include. */
function sampleOf(catalog: Catalog, { id }: Model): ScaffoldFile[] {
  const folder = `../samples/${id}`;
  const names = catalog.files.list(resolvePath(catalog.bundle.folder, folder)).toSorted();
  const isIncluded = (name: string): boolean => name.endsWith(".inc");
  const sample = read(catalog, `${folder}/${names.find((name) => !isIncluded(name))}`);
  return [
    { name: STARTER_PROGRAM, content: sample.replace(/^.*wirewrap: cpu=.*\r?\n/, "") },
    ...names.filter(isIncluded).map((name) => ({ name, content: read(catalog, `${folder}/${name}`) })),
  ];
}

/** The files of a whole project that comes with Wirewrap, such as a CPU with its hardware. */
export function example(catalog: Catalog, name: string): ScaffoldFile[] {
  const list = (folder: string): string[] => catalog.files.list(resolvePath(catalog.bundle.folder, folder)).toSorted();
  const known = list("../examples").map((folder) => folder.slice(0, -1));
  if (!known.includes(name))
    throw new InputError(`unknown example \`${name}\`; the bundled ones are: ${known.join(", ")}`);
  const folder = `../examples/${name}`;
  return list(folder).map((file) => ({ name: file, content: read(catalog, `${folder}/${file}`) }));
}

/** Without a model, the CPU is a small one that is made for learning the language. */
export function scaffold(catalog: Catalog, id: string, model?: Model): ScaffoldFile[] {
  if (model && !catalog.ids.includes(model.id))
    throw new InputError(
      `unknown CPU \`${model.id}\`${didYouMean(model.id, catalog.ids) || `; the bundled ones are ${catalog.ids.join(", ")}`}`,
    );
  const description = model
    ? describe(catalog, id, model)
    : read(catalog, "starter/cpu.isa").replace(/^cpu \S+/m, `cpu ${id}`);
  const sources = model
    ? sampleOf(catalog, model)
    : [{ name: STARTER_PROGRAM, content: read(catalog, `starter/${STARTER_PROGRAM}`) }];
  return [
    { name: `${id}.isa`, content: description },
    ...sources,
    { name: "wirewrap.json", content: `{\n  "cpu": "${id}.isa"\n}\n` },
  ];
}
