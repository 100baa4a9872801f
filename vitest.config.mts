import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/{editor,interop,package}/**"],
    // It only ends a test that hangs. The slowest takes 8 s on a quiet machine, and four times that on a busy one.
    testTimeout: 180_000,
    maxWorkers: "100%",
    // No test mocks a module, so the files of a worker can share what it has loaded and compiled.
    isolate: false,
    // Where this is set, each of the many processes that the tests start spends 0.1 s on certificates that it never uses.
    env: { NODE_EXTRA_CA_CERTS: "" },
  },
});
