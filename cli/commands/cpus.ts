import { type Command, Exit, UsageError, table } from "../command";
import { openCatalog } from "../host";
import { stdout } from "../output";

export const command: Command = {
  usage: "[--json]",
  description: "Lists the bundled CPUs. An id goes after --cpu, or in a comment `wirewrap: cpu=ID`.",
  flags: { json: { help: 'print [{"id", "name"}]' } },
  examples: ["wirewrap cpus --json"],

  run(given) {
    if (given.operands.length > 0) throw new UsageError(`unexpected \`${given.operands[0]}\``);
    const catalog = openCatalog();
    const cpus = catalog.ids.map((id) => ({ id, name: catalog.find(id, "").name }));
    stdout.write(given.has("json") ? `${JSON.stringify(cpus)}\n` : table(cpus.map(({ id, name }) => [id, name])));
    return Exit.done;
  },
};
