import { CodeMap } from "../../core/debug/code-map";
import { chooseTests, reportOf } from "../../core/debug/test-suite";
import { runTest } from "../../core/debug/tests";
import { REFERENCE_ONLY } from "../../core/machine/tiering";
import { prepareLaunch } from "../../core/project/launch";
import { counted } from "../../core/text/numbers";
import { placeOf } from "../../core/text/source-file";
import { type Command, Exit } from "../command";
import { tuneForShortWork } from "../engine-tuning";
import { RUN_FLAGS, launchRequestOf, tieringOf } from "../flags";
import { absolute, openCatalog } from "../host";
import { formatJUnit } from "../junit";
import { stdout } from "../output";
import { displayPath, report } from "../report";
import { saveAll } from "../save";

export const command: Command = {
  usage: "FILE... [OPTION]...",
  description: `Runs the tests that a program declares in comments, each on a fresh machine:

  ; @test doubles its argument
  ; @set R1 = 21
  ; @call double
  ; @expect R1 == 42`,
  flags: {
    ...RUN_FLAGS,
    name: { value: "NAME", help: "runs only the test with this name; may be repeated" },
    junit: { value: "OUT", help: "writes the results as JUnit XML" },
    json: { help: "prints only the results, as JSON" },
  },
  examples: ["wirewrap test maths.asm --junit results.xml"],

  run(given) {
    const tiering = tieringOf(given);
    if (tiering !== REFERENCE_ONLY) tuneForShortWork();
    const launch = prepareLaunch(openCatalog(), launchRequestOf(given));
    report(launch.warnings);
    const tests = chooseTests(launch, given.all("name"));
    const map = new CodeMap(launch.cpu, launch.programs);
    const results = tests.map((test) => {
      const result = runTest(launch, map, test, tiering);
      if (given.has("json")) return result;
      const place = placeOf(test.span, displayPath(test.span.file.path));
      stdout.write(
        result.failures.length > 0
          ? `FAIL ${test.name} (${place})\n`
          : `ok   ${test.name} (${counted(result.cycles, "cycle")})\n`,
      );
      report(result.failures);
      return result;
    });
    const failed = results.filter(({ failures }) => failures.length > 0).length;
    stdout.write(
      given.has("json")
        ? `${JSON.stringify(results.map(reportOf))}\n`
        : `${results.length - failed} passed, ${failed} failed\n`,
    );
    const junit = given.one("junit");
    const inputs = [...launch.programs.flatMap(({ files }) => files), ...launch.cpu.files].map(({ path }) => path);
    if (junit) saveAll([{ path: absolute(junit), content: formatJUnit(results) }], inputs);
    return failed > 0 ? Exit.failed : Exit.done;
  },
};
