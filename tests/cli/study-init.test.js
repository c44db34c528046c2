import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { Sandbox } from "../support/moslab.js";
import { png } from "../support/png.js";

function writePictures(box, folder, files) {
  files.forEach((file, i) => {
    box.write(
      `${folder}/${file}`,
      png(12, 12, () => i),
    );
  });
}

// For each file, "content condition"; a star is the reference.
const layouts = {
  marked: {
    "Art_ref.png": "Art *",
    "art-jpeg_q0.5.png": "Art jpeg_q0.5",
    "art_2_ORIG.png": "art_2 *",
    "art_2_blur.png": "art_2 blur",
  },
  bare: {
    "art.png": "art *",
    "art_jpeg.png": "art jpeg",
    "art_jpeg_10.png": "art jpeg_10",
    "old_mill.png": "old_mill *",
    "old_mill_jpeg.png": "old_mill jpeg",
  },
  conditionFolders: {
    "gt/art.png": "art *",
    "gt/mill.png": "mill *",
    "telea/art.png": "art telea",
    "telea/mill.png": "mill telea",
  },
  contentFolders: {
    "all/art/ref.png": "art *",
    "all/art/line.png": "art line",
    "all/mill/ref.png": "mill *",
  },
  sole: { "original.png": "picture *", "blur.png": "picture blur" },
  signed: { "a_ref.png": "a *", "a_-1.png": "a -1", "a_1.png": "a 1" },
  longContents: {
    "src_old_mill_A1.png": "src_old_mill A1",
    "src_old_mill_A2.png": "src_old_mill A2",
    "src_art_A1.png": "src_art A1",
    "src_art_A2.png": "src_art A2",
  },
  longConditions: {
    "art_blur.png": "art blur",
    "art_jpeg_10.png": "art jpeg_10",
    "mill_blur.png": "mill blur",
    "mill_jpeg_10.png": "mill jpeg_10",
  },
  noOriginals: {
    "art_jpeg.png": "art jpeg",
    "art_jpeg_10.png": "art jpeg_10",
    "art_noise.png": "art noise",
  },
  extensions: { "art.bmp": "art bmp", "art.png": "art png" },
  unrelated: { "cat.png": "- -", "dog.png": "- -", "___.png": "- -" },
};

test("content, condition and references are proposed from names, and create takes them", (t) => {
  const box = new Sandbox(t);
  for (const [folder, expected] of Object.entries(layouts)) {
    writePictures(box, folder, Object.keys(expected));
    const { study } = box.json(`study init ${folder}`);
    const labels = study.stimuli.map(({ file, content, condition, reference }) => [
      file,
      `${content ?? "-"} ${reference ? "*" : (condition ?? "-")}`,
    ]);
    assert.deepEqual(Object.fromEntries(labels), expected);
    assert.deepEqual(JSON.parse(box.read(`${folder}/study.json`)), study);
    const { name, stimulus_count } = box.json(`study create ${folder}/study.json`);
    assert.deepEqual([name, stimulus_count], [folder, labels.length]);
  }
});

test("a proposal says what it assumed and left out, and takes training from its folder", (t) => {
  const box = new Sandbox(t);
  const files = ["line/art.png", "line/mill.png", "telea/art.png", "telea/mill.png"];
  writePictures(box, "My études", [...files, "Training/bad.png", ".cache/art.png"]);
  box.write("My études/notes.png", "no picture");
  const { study, notes } = box.json(["study", "init", "My études/", "--condition-first"]);
  assert.equal(study.name, "My-tudes");
  assert.deepEqual(study.stimuli[1], {
    name: "line_mill",
    file: files[1],
    content: "mill",
    condition: "line",
  });
  assert.deepEqual([study.stimuli.length, study.training], [4, [{ file: "Training/bad.png" }]]);
  assert.deepEqual(
    notes.map(({ code }) => code),
    ["left_out", "order_assumed"],
  );
  assert.match(notes[0].message, /1, such as notes.png/);
  assert.ok(!box.has("moslab-data"));
});

test("init overwrites nothing, and names what is wrong with a folder", (t) => {
  const box = new Sandbox(t);
  box.fails("study init nowhere", /nowhere: there is no such folder/);
  box.write("text/readme.txt", "words");
  box.fails("study init text", /no picture or clip/);
  assert.ok(!box.has("text/study.json"));
  fs.symlinkSync(".", box.path("text/loop"));
  box.fails("study init text", /more than 8 folders deep/);

  writePictures(box, "sizes", ["a_ref.png"]);
  box.write(
    "sizes/a_small.png",
    png(11, 12, () => 7),
  );
  box.fails("study init sizes --name a/b", /cannot be a name/);
  assert.match(box.json("study init sizes").notes[0].message, /correct this.*a_small.png is 11x12/);
  box.write("sizes/study.json", "edited");
  box.fails("study init sizes", /exists already/);
  assert.equal(`${box.read("sizes/study.json")}`, "edited");
});
