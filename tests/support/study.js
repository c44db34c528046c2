// A small study, and a rater who speaks HTTP.
import { execFileSync } from "node:child_process";
import { parseCsv, Sandbox } from "./moslab.js";
import { png } from "./png.js";

export const CONTENTS = ["harbour", "meadow", "street"];
export const CONDITIONS = ["blurred", "pristine"];

/** Writes the pictures, and returns the definition. */
export function writeStudy(box, changes = {}) {
  const stimuli = CONTENTS.flatMap((content, row) =>
    CONDITIONS.map((condition, column) => {
      const picture = png(61, 41, (x, y) => ((x + y) % 2 ? 40 * row + 20 * column : 255));
      const file = box.write(`pictures/${content}_${condition}.png`, picture);
      return { file, content, condition, reference: condition === "pristine" };
    }),
  );
  const study = {
    name: "trial",
    method: "acr",
    stimuli,
    training: [
      {
        file: box.write(
          "pictures/anchor.png",
          png(61, 41, () => 9),
        ),
        hint: "This is *bad*.",
      },
    ],
    stabilization: ["harbour_pristine", "meadow_blurred"],
    ...changes,
  };
  box.write("study.json", study);
  return study;
}

/** A plain clip of ten frames a second. */
export function writeClip(box, name, { seconds = 0.3, colour = "gray", options = [] } = {}) {
  const source = ["-f", "lavfi", "-i", `color=${colour}:size=64x48:rate=10:duration=${seconds}`];
  execFileSync("ffmpeg", ["-v", "error", ...source, ...options, box.path(name)]);
  return name;
}

/** The changes that leave only the test phase, after the instructions. */
export const BARE = { training: undefined, stabilization: 0 };

/** An open study of 10 steps with a running server. `changes` may be a function of the sandbox. */
export async function servedStudy(test, { raters = 1, changes = {}, server: options } = {}) {
  const box = new Sandbox(test);
  const study = writeStudy(box, typeof changes === "function" ? changes(box) : changes);
  box.ok("study create study.json");
  box.ok("study open trial");
  const server = await box.serve(options);
  const { invitations } = box.json(`study invite trial --count ${raters}`);
  return { box, study, server, invitations };
}

export function exportedVotes(box, name = "trial") {
  return parseCsv(box.ok(`study export ${name}`));
}

export function exportedRaters(box, name = "trial") {
  return parseCsv(box.ok(`study export ${name} --table raters`));
}

/** The names of the files that a step shows, told by their bytes. */
export function shownIn(step, { box, study, server }) {
  const lists = [study.stimuli, study.training, study.qualification, study.gold, study.traps];
  const files = lists.flatMap((list) => list ?? []).map(({ file }) => file);
  return Promise.all(
    step.media.map(async ({ url }) => {
      const { bytes } = await request(server.url + url);
      return /([^/]+)\.\w+$/.exec(files.find((file) => box.read(file).equals(bytes)))[1];
    }),
  );
}

/** Comes by the open link, and gives the reply with a `rater` if there is one. */
export async function arrive(server, params, more = {}) {
  const reply = await request(`${server.url}/api/v1/studies/trial/raters`, {
    body: { params, ...more },
  });
  return { ...reply, rater: reply.json.token && new Rater(server, reply.json) };
}

export async function request(url, { body, headers, ...options } = {}) {
  const response = await fetch(url, {
    method: body === undefined ? "GET" : "POST",
    headers: { "Content-Type": "application/json", ...headers },
    body: typeof body === "string" ? body : JSON.stringify(body),
    redirect: "manual",
    signal: AbortSignal.timeout(30_000),
    ...options,
  });
  const bytes = Buffer.from(await response.arrayBuffer());
  const isJson = response.headers.get("content-type") === "application/json" && bytes.length > 0;
  return {
    status: response.status,
    headers: response.headers,
    bytes,
    json: isJson ? JSON.parse(bytes) : null,
  };
}

export class Rater {
  constructor(server, { token, rater }) {
    this.name = rater;
    this.base = `${server.url}/api/v1/raters/${token}`;
  }

  step() {
    return request(`${this.base}/step`);
  }

  answer(index, value, more = {}) {
    return request(`${this.base}/answers`, { body: { index, value, ...more } });
  }

  /** Answers up to the step `until`, or to the end, and returns every step seen. */
  async rate(choose = () => 3, until = Infinity) {
    const steps = [(await this.step()).json];
    for (let step = steps[0]; step.kind !== "done" && step.index < until; steps.push(step)) {
      const reply = await this.answer(
        step.index,
        step.kind === "page" ? undefined : await choose(step),
        this.more,
      );
      if (reply.status !== 200) throw new Error(`${reply.status}: ${reply.bytes}`);
      step = reply.json;
    }
    return steps;
  }
}
