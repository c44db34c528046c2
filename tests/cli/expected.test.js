// Every expected value of the public rating sets.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertNear, data, dataTable, needs, needsAtFullSize, Sandbox } from "../support/moslab.js";

const byName = (rows) => new Map(rows.map((row) => [row.name, row]));

/** `actual` is keyed like the expected row. An empty cell expects null. */
function assertRow(actual, expected, what, tolerance = 1e-6) {
  for (const [column, value] of Object.entries(actual)) {
    if (expected[column] === "") assert.equal(value, null, `${what} ${column}`);
    else assertNear(value, Number(expected[column]), tolerance, `${what} ${column}`);
  }
}

function assertP(actual, expected, what) {
  assertNear(actual, Number(expected), 1e-6 * expected, what);
}

const SETS = [
  ...[
    "nflx_public",
    "nflx_public_outliers",
    "vqeg_frtv_525_high",
    "avt_uhd1_test1",
    "p808_crowd_701",
  ].map((set) => [set, "ratings", ""]),
  ["avt_uhd1_test1", "ratings_wide", ""],
  ["avt_image", "lab", "lab_"],
  ["avt_image", "crowd", "crowd_"],
];

// Between them these two have references, rejected raters, and a sparse design.
const SMALL_SETS = ["nflx_public_outliers", "p808_crowd_701"];

for (const [set, file, prefix] of SETS) {
  const options = (SMALL_SETS.includes(set) ? needs : needsAtFullSize)(`ratings/${set}`);
  const expected = (table) => dataTable(`ratings/${set}/expected/${prefix}${table}.csv`);
  const analyzer = (t) => {
    const box = new Sandbox(t);
    return (...more) => box.json(["analyze", `${data}/ratings/${set}/${file}.csv`, ...more]);
  };

  test(`${set}/${file}: scores and rater models`, options, (t) => {
    const analyze = analyzer(t);
    const results = ["mos", "p913", "p910"].map((model) => analyze("--model", model));
    assert.equal(results[0].stimuli.length, expected("stimuli").length);
    const stimuli = results.map((result) => byName(result.stimuli));
    for (const row of expected("stimuli")) {
      const [{ n, mos, sd, ci95, dmos }, p913, p910] = stimuli.map((rows) =>
        rows.get(row.stimulus),
      );
      assertRow(
        {
          n,
          mos,
          sd,
          ci95_t: ci95,
          p913_mos: p913.mos,
          p913_sd: p913.sd,
          p910_score: p910.mos,
          p910_ci95: p910.ci95,
        },
        row,
        row.stimulus,
      );
      assertRow({ dmos }, { dmos: "", ...row }, row.stimulus);
    }
    const raters = results.map((result) => byName(result.raters));
    for (const row of expected("raters")) {
      const [{ n, pearson }, p913, p910] = raters.map((rows) => rows.get(row.rater));
      assertRow(
        {
          n,
          pearson_to_mos: pearson,
          p913_bias: p913.bias,
          p910_bias: p910.bias,
          p910_inconsistency: p910.inconsistency,
        },
        row,
        row.rater,
      );
    }
    const [{ votes, reliability }, , { converged }] = results;
    assertRow({ votes, sos_a: reliability.sos_a }, expected("summary")[0], "summary");
    assert.ok(converged);
  });

  test(`${set}/${file}: screening`, options, (t) => {
    const { raters, correlation_threshold } = analyzer(t)("--screen", "bt500,correlation,vqeg");
    const verdicts = byName(raters);
    assertRow({ correlation_threshold }, expected("summary")[0], "summary");
    for (const row of expected("raters")) {
      const { reasons, explanations, rejected, bt500_p, bt500_q } = verdicts.get(row.rater);
      assert.deepEqual(
        reasons,
        ["bt500", "correlation", "vqeg"].filter((rule) => row[`rejected_${rule}`] === "1"),
        row.rater,
      );
      assert.deepEqual([rejected, explanations.length], [reasons.length > 0, reasons.length]);
      assertRow({ bt500_p, bt500_q }, row, row.rater, 0);
    }
  });
}

test("the owners' published figures are met", needsAtFullSize("ratings"), (t) => {
  const box = new Sandbox(t);
  const analyze = (file, model) =>
    box.json(["analyze", `${data}/ratings/${file}.csv`, "--model", model]);
  for (const [file, published] of [
    ["avt_uhd1_test1/ratings", "avt_uhd1_test1/expected/published_p910"],
    ["avt_image/lab", "avt_image/expected/lab_published_p910"],
  ]) {
    const raters = byName(analyze(file, "p910").raters);
    for (const row of dataTable(`ratings/${published}.csv`)) {
      const { bias, inconsistency } = raters.get(row.rater);
      assertRow({ p910_bias: bias, p910_inconsistency: inconsistency }, row, row.rater);
    }
  }
  const stimuli = byName(analyze("p808_crowd_701/ratings", "mos").stimuli);
  for (const row of dataTable("ratings/p808_crowd_701/expected/published_summary.csv")) {
    const { n, mos, sd } = stimuli.get(row.stimulus);
    assertRow({ n, mos, sd: sd * Math.sqrt((n - 1) / n) }, row, row.stimulus, 0.00501);
  }
});

test("lab against crowd", needs("ratings/avt_image"), (t) => {
  const folder = `${data}/ratings/avt_image`;
  const result = new Sandbox(t).json(["compare", `${folder}/lab.csv`, `${folder}/crowd.csv`]);
  for (const [key, value] of Object.entries(
    dataTable("ratings/avt_image/expected/compare.csv")[0],
  )) {
    if (key.endsWith("_p")) assertP(result[key], value, key);
    else assertNear(result[key], Number(value), 1e-6, key);
  }
  assert.ok(result.meets_vqeg_mark);
  const stimuli = byName(result.stimuli);
  for (const row of dataTable("ratings/avt_image/expected/compare_stimuli.csv")) {
    const { difference, t, df, p, p_holm } = stimuli.get(row.stimulus);
    assertRow({ diff: difference, t, df }, row, row.stimulus);
    assertP(p, row.p, row.stimulus);
    assertP(p_holm, row.p_holm, row.stimulus);
  }
});

test("metrics against MOS, with each fit", needs("ratings/avt_uhd1_test1"), (t) => {
  const box = new Sandbox(t);
  const folder = `${data}/ratings/avt_uhd1_test1`;
  const results = ["cubic", "cubic-free", "logistic4", "logistic5", "none"].map((fit) =>
    box.json([
      "correlate",
      `${folder}/ratings.csv`,
      `${folder}/objective_scores.csv`,
      "--fit",
      fit,
    ]),
  );
  const evaluation = dataTable("ratings/avt_uhd1_test1/expected/metric_evaluation.csv");
  for (const [index, correlation] of dataTable(
    "ratings/avt_uhd1_test1/expected/correlation.csv",
  ).entries()) {
    const row = { ...correlation, ...evaluation[index] };
    const [cubic, free, four, five, none] = results.map((result) =>
      byName(result.metrics).get(row.metric),
    );
    const {
      n,
      srocc,
      krocc,
      plcc_low,
      plcc_high,
      rmse_star,
      outlier_ratio,
      auc_different_similar,
      auc_better_worse,
      c0,
    } = cubic;
    assertRow(
      {
        n,
        plcc_linear: none.plcc,
        srocc,
        krocc,
        outlier_ratio,
        auc_different_similar,
        auc_better_worse,
        c0,
      },
      row,
      row.metric,
    );
    assertRow(
      {
        plcc_cubic: cubic.plcc,
        rmse_cubic: cubic.rmse,
        plcc_low,
        plcc_high,
        rmse_star,
        plcc_cubic_free: free.plcc,
        rmse_cubic_free: free.rmse,
      },
      row,
      row.metric,
      1e-5,
    );
    if (row.rmse_logistic4)
      assertRow({ plcc_logistic4: four.plcc, rmse_logistic4: four.rmse }, row, row.metric, 1e-4);
    else assertNear(four.rmse, 0.622, 0.001, row.metric);
    assert.ok(five.plcc >= four.plcc - 1e-9, row.metric);
  }
  const pair = (a, b) => results[0].comparisons.find((test) => test.a === a && test.b === b);
  assertNear(pair("adm2", "vmaf").plcc_z, -0.315, 0.001);
  assertNear(pair("adm2", "vmaf").rmse_f, 1.057, 0.001);
  assert.deepEqual(
    [
      pair("adm2", "vmaf").rmse_better,
      pair("psnr", "vmaf").plcc_better,
      pair("psnr", "vmaf").rmse_better,
    ],
    [null, "vmaf", "vmaf"],
  );
});

test("Bradley-Terry and Thurstone scales", needs("ratings/pwcmp_tone_mapping"), (t) => {
  const box = new Sandbox(t);
  const results = ["bt", "thurstone"].map((model) =>
    box.json(["analyze", `${data}/ratings/pwcmp_tone_mapping/pairs.csv`, "--model", model]),
  );
  for (const row of dataTable("ratings/pwcmp_tone_mapping/expected/scores.csv")) {
    const [bt, thurstone] = results.map(({ conditions, stimuli }) =>
      row.content === "all"
        ? byName(conditions).get(row.condition)
        : byName(stimuli).get(`${row.content}/${row.condition}`),
    );
    assertRow(
      {
        wins: bt.wins,
        comparisons: bt.n,
        bt: bt.mos,
        bt_se: bt.se,
        thurstone: thurstone.mos,
        thurstone_se: thurstone.se,
        thurstone_jod: thurstone.jod,
      },
      row,
      bt.name,
    );
    assert.ok(bt.ci_low < bt.mos && bt.mos < bt.ci_high, bt.name);
  }
});
