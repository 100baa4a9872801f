// The build makes this module from samples/ and docs/, since a web server's folders cannot be listed.
declare module "shipped-contents" {
  const contents: {
    /** Each lies in `samples/CPU/`. */
    readonly samples: readonly { cpu: string; program: string; includes: string[]; summary: string }[];
    /** Paths count from `docs/`. */
    readonly pages: readonly { path: string; title: string }[];
  };
  export default contents;
}
