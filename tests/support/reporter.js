// A line a test, the details of each failure, and one last line of counts.

export default async function* report(events) {
  const counts = { passed: 0, failed: 0, skipped: 0 };
  const failures = [];
  for await (const { type, data } of events) {
    if (type === "test:stderr" || type === "test:stdout") yield data.message;
    if (type !== "test:pass" && type !== "test:fail") continue;
    const outcome = type === "test:fail" ? "failed" : data.skip ? "skipped" : "passed";
    counts[outcome]++;
    yield `${outcome.padEnd(8)}${data.name}${typeof data.skip === "string" ? ` (${data.skip})` : ""}\n`;
    const { error } = data.details ?? {};
    if (outcome === "failed")
      failures.push(`\n${data.name}\n${error?.cause?.stack ?? error?.stack}\n`);
  }
  yield* failures;
  yield `\n${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped\n`;
}
