// The metrics' formulas as they are printed, with no regard for speed. A picture is (x, y) => luma.
export const range = (count) => [...Array(count).keys()];
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
const grid = (width, height) =>
  range(width * height).map((i) => [i % width, Math.floor(i / width)]);

/** Gives the Gaussian mean of a function around a pixel. */
function gaussian(side, sigma) {
  const offsets = grid(side, side).map((place) => place.map((value) => value - (side - 1) / 2));
  const weights = offsets.map(([x, y]) => Math.exp(-(x * x + y * y) / (2 * sigma * sigma)));
  const total = sum(weights);
  return (x, y, of) =>
    offsets.reduce((all, o, i) => all + weights[i] * of(x + o[0], y + o[1]), 0) / total;
}

export function remembered(compute) {
  const known = [];
  return (x, y) => {
    known[y + 99] ??= [];
    known[y + 99][x + 99] ??= compute(x, y);
    return known[y + 99][x + 99];
  };
}

function rescaled(values) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return values.map((value) => (2 * (value - least)) / (most - least));
}

/** Conze et al. 2012, equations 7 to 13. */
export function vsqaWeights(picture, width, height) {
  const clamp = (value, size) => Math.min(Math.max(value, 0), size - 1);
  const at = remembered((x, y) => picture(clamp(x, width), clamp(y, height)));
  const sobel = (step) => step(-1) + 2 * step(0) + step(1);
  const fx = (x, y) => sobel((d) => at(x + 1, y + d) - at(x - 1, y + d));
  const fy = (x, y) => sobel((d) => at(x + d, y + 1) - at(x + d, y - 1));
  const gradient = remembered((x, y) => Math.hypot(fx(x, y), fy(x, y)));
  const theta = remembered((x, y) => (Math.atan(fy(x, y) / fx(x, y)) || 0) + Math.PI / 2);
  const apart = (d) => Math.min(d ** 2, (d + Math.PI) ** 2, (d - Math.PI) ** 2);
  const [large, small, pixels] = [gaussian(31, 17), gaussian(17, 9), grid(width, height)];
  const texture = pixels.map(([x, y]) => large(x, y, gradient));
  const textured = mean(texture);
  const diversity = pixels.map(([x, y]) =>
    Math.min(
      ...range(16).map((q) => small(x, y, (u, v) => apart(theta(u, v) - (q * Math.PI) / 16))),
    ),
  );
  const contrast = pixels.map(([x, y]) => large(x, y, (u, v) => Math.abs(at(u, v) - at(x, y))));
  return {
    texture: rescaled(texture),
    orientation: rescaled(diversity).map((value, i) => (texture[i] > textured ? value : 1)),
    contrast: rescaled(contrast).map((value) => 2 - value),
  };
}

/** Equations 6 and 14. */
export function vsqa(a, b, width, height, weights, { gate = 0.4, percent = 19, power = 1 } = {}) {
  const window = gaussian(11, 1.5);
  const map = grid(width - 10, height - 10).map(([left, top]) => {
    const expect = (of) => window(left + 5, top + 5, of);
    const [ma, mb, i] = [expect(a), expect(b), (top + 5) * width + left + 5];
    const variances = expect((x, y) => (a(x, y) - ma) ** 2 + (b(x, y) - mb) ** 2);
    const covariance = expect((x, y) => (a(x, y) - ma) * (b(x, y) - mb));
    const ssim =
      ((2 * ma * mb + 6.5025) * (2 * covariance + 58.5225)) /
      ((ma * ma + mb * mb + 6.5025) * (variances + 58.5225));
    const weight = weights.texture[i] ** power * weights.orientation[i] * weights.contrast[i];
    return ssim > gate ? ssim : Math.max(ssim, 0) * weight;
  });
  const [least, most] = [Math.min(...map), Math.max(...map)];
  return map.filter((value) => value < least + (percent * (most - least)) / 100).length;
}

const samples = (picture, left, top, width, height) =>
  grid(width, height).map(([x, y]) => picture(left + x, top + y));

/** The left edge, at most `reach` from `left` and from 0 to `last`, with the highest merit. */
function bestPlace(left, reach, last, merit) {
  return range(reach + 1)
    .flatMap((shift) => [left - shift, left + shift])
    .filter((x) => x >= 0 && x <= last)
    .reduce((best, x) => (merit(x) > merit(best) ? x : best));
}

/** `weight(left, top, width, height)` is asked about the reference's block. */
export function swim(reference, test, width, height, weight = () => 1) {
  const [w, h] = [width, height].map((side) => 2 * Math.floor(side / 16));
  const cumulative = (picture, left, top) => {
    const band = grid(w / 2, h / 2).map(([x, y]) => {
      const [a, b, c, d] = samples(picture, left + 2 * x, top + 2 * y, 2, 2);
      return (a - b + c - d) / 2;
    });
    const [low, high] = [Math.min(...band), Math.max(...band)];
    const bins = band.map((v) => Math.min(99, Math.floor((100 * (v - low)) / (high - low || 1))));
    return range(100).map((bin) => mean(bins.map((own) => Number(own <= bin))));
  };
  const blocks = grid(8, 8).map(([column, row]) => {
    const own = samples(test, column * w, row * h, w, h);
    const left = bestPlace(
      column * w,
      10,
      width - w,
      (x) => -sum(samples(reference, x, row * h, w, h).map((value, i) => (value - own[i]) ** 2)),
    );
    const [p, q] = [cumulative(test, column * w, row * h), cumulative(reference, left, row * h)];
    return [weight(left, row * h, w, h), Math.max(...p.map((value, i) => Math.abs(value - q[i])))];
  });
  return 1 / (1 + sum(blocks.map(([k, d]) => k * d)) / sum(blocks.map(([k]) => k)));
}

/** For each block of the source: its left edge, that of its match in the test, and their top. */
export function dsqmMatches(source, test, width, height, side, reach) {
  return grid(Math.floor(width / side), Math.floor(height / side)).map(([column, row]) => {
    const own = samples(source, column * side, row * side, side, side);
    const match = bestPlace(column * side, reach, width - side, (x) => {
      const other = samples(test, x, row * side, side, side);
      return (
        sum(own.map((value, i) => value * other[i])) / Math.hypot(...own) / Math.hypot(...other)
      );
    });
    return [column * side, match, row * side];
  });
}

const clamped = (picture, width, height) => (x, y) =>
  picture(Math.min(Math.max(x, 0), width - 1), Math.min(Math.max(y, 0), height - 1));

/** Wang, Simoncelli and Bovik 2003. */
export function msSsim(reference, test, fullWidth, fullHeight, peak) {
  const average = gaussian(11, 1.5);
  const [c1, c2] = [(0.01 * peak) ** 2, (0.03 * peak) ** 2];
  let [r, t, width, height] = [remembered(reference), remembered(test), fullWidth, fullHeight];
  let product = 1;
  for (const [scale, power] of [0.0448, 0.2856, 0.3001, 0.2363, 0.1333].entries()) {
    const terms = grid(width - 10, height - 10).map(([left, top]) => {
      const around = (of) => average(left + 5, top + 5, of);
      const [mr, mt] = [around(r), around(t)];
      const spread = around((x, y) => r(x, y) ** 2 + t(x, y) ** 2) - mr ** 2 - mt ** 2;
      const structure = (2 * (around((x, y) => r(x, y) * t(x, y)) - mr * mt) + c2) / (spread + c2);
      return scale < 4 ? structure : (structure * (2 * mr * mt + c1)) / (mr ** 2 + mt ** 2 + c1);
    });
    product *= Math.max(mean(terms), 0) ** power;
    [r, t] = [r, t]
      .map((picture) => clamped(picture, width, height))
      .map((at) =>
        remembered((x, y) => mean(grid(2, 2).map(([i, j]) => at(2 * x + i, 2 * y + j)))),
      );
    [width, height] = [Math.ceil(width / 2), Math.ceil(height / 2)];
  }
  return product;
}

/** The five details and the top of a morphological pyramid, each as a list of values. */
function pyramid(picture, width, height, side, levels = 5) {
  if (levels === 0) return [grid(width, height).map(([x, y]) => picture(x, y))];
  const square = (x, y) =>
    grid(side, side)
      .map(([i, j]) => [x + i - (side - 1) / 2, y + j - (side - 1) / 2])
      .filter(([i, j]) => i >= 0 && j >= 0 && i < width && j < height);
  const coarse = remembered((x, y) => Math.min(...square(2 * x, 2 * y).map((p) => picture(...p))));
  const spaced = ([x, y]) => (x % 2 || y % 2 ? 0 : coarse(x / 2, y / 2));
  return [
    grid(width, height).map(([x, y]) => picture(x, y) - Math.max(...square(x, y).map(spaced))),
    ...pyramid(coarse, Math.ceil(width / 2), Math.ceil(height / 2), side, levels - 1),
  ];
}

export function mpPsnr(reference, test, width, height, peak) {
  const errors = (side) => {
    const [r, t] = [reference, test].map((picture) => pyramid(picture, width, height, side));
    return r.map((level, j) => mean(level.map((value, i) => (value - t[j][i]) ** 2)));
  };
  return {
    mp_psnr: mean(errors(7).map((error) => 10 * Math.log10(peak ** 2 / error))),
    mp_psnr_reduced: 10 * Math.log10(peak ** 2 / mean(errors(5).slice(2, 5))),
  };
}

/** Dziembowski et al. 2022; these pictures give [Y, Cb, Cr]. */
export function ivPsnr(reference, test, width, height, peak) {
  const oneWay = (from, into) => {
    const places = grid(width, height);
    const offsets = range(3).map((c) => {
      const gap = mean(places.map((p) => into(...p)[c] - from(...p)[c]));
      return Math.sign(gap) * Math.min(Math.round(Math.abs(gap)), Math.round(0.01 * peak));
    });
    const at = clamped(into, width, height);
    const cost = ([luma, cb, cr]) => 4 * luma + cb + cr;
    const squares = places.map(([x, y]) =>
      grid(5, 5)
        .map(([i, j]) => at(x + i - 2, y + j - 2))
        .map((other) => from(x, y).map((value, c) => (value + offsets[c] - other[c]) ** 2))
        .reduce((best, next) => (cost(next) < cost(best) ? next : best)),
    );
    const errors = range(3).map((c) => Math.max(sum(squares.map((square) => square[c])), 1));
    return cost(errors.map((error) => 10 * Math.log10((peak ** 2 * places.length) / error))) / 6;
  };
  return Math.min(oneWay(reference, test), oneWay(test, reference));
}
