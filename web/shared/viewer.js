import { element } from "./dom.js";

// Flips and zooms between a leaderboard's outputs. A report's file has this module without its
// first line, so it may import nothing else.

/**
 * @typedef {{name: string, figures: string, change?: string}} Output
 *   `change` is the output less the base, modulo 256; a failed result has none
 * @typedef {{name: string, frame?: number, reference: string, base?: string, mask?: string,
 *   outputs: Output[]}} Case
 */

const TRUE_VIEW = "true view";
const ZOOMS = [0, 1, 2, 4, 8];
/** The error, in levels of luma, at which the overlay is at its strongest. */
const WORST_ERROR = 48;
const KEPT_PICTURES = 24;

/** Outlasts the page's being drawn again as votes arrive. A zoom of 0 fits the frame. */
const state = {
  case: "",
  shown: "",
  before: TRUE_VIEW,
  zoom: 0,
  holes: false,
  errors: false,
  x: 0,
  y: 0,
};

/** @type {Map<string, Promise<ImageData>>} */
const decoded = new Map();

/** @param {string} address */
async function decode(address) {
  const image = new Image();
  image.src = address;
  await image.decode();
  const { naturalWidth: width, naturalHeight: height } = image;
  const canvas = element("canvas", { width: `${width}`, height: `${height}` });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.drawImage(image, 0, 0);
  return context.getImageData(0, 0, width, height);
}

/** @param {string} address */
function pixelsOf(address) {
  const pixels = decoded.get(address) ?? decode(address);
  decoded.delete(address);
  decoded.set(address, pixels);
  pixels.catch(() => decoded.delete(address));
  if (decoded.size > KEPT_PICTURES) decoded.delete([...decoded.keys()][0]);
  return pixels;
}

/**
 * @param {Uint8ClampedArray} data
 * @param {number} at
 */
function luma(data, at) {
  return 0.299 * data[at] + 0.587 * data[at + 1] + 0.114 * data[at + 2];
}

/**
 * Dim grey where the output is right, and through red to yellow where it is not.
 * @param {Uint8ClampedArray} data
 * @param {Uint8ClampedArray} truth
 */
function paintErrors(data, truth) {
  for (let at = 0; at < data.length; at += 4) {
    const own = luma(data, at);
    const error = Math.min(Math.abs(own - luma(truth, at)) / WORST_ERROR, 1);
    const heat = Math.min(2 * error, 1);
    const grey = 0.4 * own * (1 - heat);
    data[at] = grey + 255 * heat;
    data[at + 1] = grey + 240 * Math.max(2 * error - 1, 0);
    data[at + 2] = grey;
  }
}

/**
 * A tint within, and a line around.
 * @param {ImageData} picture
 * @param {Uint8ClampedArray} mask
 */
function paintHoles({ data, width }, mask) {
  const cyan = [0, 230, 255];
  for (let at = 0; at < data.length; at += 4) {
    if (!mask[at]) continue;
    const edge = [-4, 4, -4 * width, 4 * width].some((step) => mask[at + step] === 0);
    const share = edge ? 0.9 : state.errors ? 0 : 0.2;
    for (let c = 0; c < 3; c++) data[at + c] += share * (cyan[c] - data[at + c]);
  }
}

/**
 * @param {Case} shown
 * @param {Output | undefined} output
 */
async function compose(shown, output) {
  const truth = await pixelsOf(shown.reference);
  const picture = new ImageData(truth.data.slice(), truth.width);
  if (output?.change) {
    const [base, change] = await Promise.all(
      [shown.base ?? shown.reference, output.change].map(pixelsOf),
    );
    for (let at = 0; at < picture.data.length; at++)
      if (at % 4 < 3) picture.data[at] = (base.data[at] + change.data[at]) & 255;
  }
  if (state.errors) paintErrors(picture.data, truth.data);
  if (state.holes && shown.mask) paintHoles(picture, (await pixelsOf(shown.mask)).data);
  return picture;
}

/**
 * @param {string} label
 * @param {boolean} pressed
 * @param {() => void} act
 * @param {string} id
 */
function choice(label, pressed, act, id) {
  const button = element("button", { type: "button", id, "aria-pressed": `${pressed}` }, label);
  button.addEventListener("click", act);
  return button;
}

class Viewer {
  /** @param {Case[]} cases */
  constructor(cases) {
    this.cases = cases;
    this.drawings = 0;
    this.canvas = element("canvas", { role: "img" });
    this.frame = element("div", { class: "stage", id: "stage", tabindex: "0" }, this.canvas);
    this.caption = element("p", { class: "caption", role: "status" });
    this.controls = element("div", {});
    this.frame.addEventListener("scroll", () => {
      Object.assign(state, { x: this.frame.scrollLeft, y: this.frame.scrollTop });
    });
    this.frame.addEventListener("pointerdown", (event) => this.drag(event));
  }

  get current() {
    return this.cases.find(({ name }) => name === state.case) ?? this.cases[0];
  }

  get names() {
    return [
      TRUE_VIEW,
      ...this.current.outputs.filter(({ change }) => change).map(({ name }) => name),
    ];
  }

  /** @param {string} name */
  show(name) {
    if (name !== state.shown) this.change({ before: state.shown, shown: name });
  }

  /** @param {Partial<typeof state>} changes */
  change(changes) {
    const focused = document.activeElement?.id;
    Object.assign(state, changes);
    if (!this.names.includes(state.shown)) state.shown = this.names[1] ?? TRUE_VIEW;
    this.drawControls();
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
    this.draw();
  }

  drawControls() {
    const { outputs, mask } = this.current;
    const cases = element(
      "select",
      { id: "viewer-case", "aria-label": "Case" },
      ...this.cases.map(({ name }) => element("option", { value: name }, name)),
    );
    cases.value = this.current.name;
    cases.addEventListener("change", () => this.change({ case: cases.value }));
    const zooms = ZOOMS.map((zoom) =>
      choice(zoom ? `${zoom}×` : "Fit", zoom === state.zoom, () => this.zoom(zoom), `zoom-${zoom}`),
    );
    const shown = [TRUE_VIEW, ...outputs.map(({ name }) => name)].map((name, index) => {
      const button = choice(name, name === state.shown, () => this.show(name), `show-${index}`);
      if (index > 0 && !outputs[index - 1].change)
        Object.assign(button, { disabled: true, title: "Failed" });
      return button;
    });
    this.controls.replaceChildren(
      element(
        "div",
        { class: "choices" },
        cases,
        element("span", {}, "Zoom"),
        ...zooms,
        element("span", {}, "Overlay"),
        mask && choice("Holes", state.holes, () => this.change({ holes: !state.holes }), "holes"),
        choice("Distortion", state.errors, () => this.change({ errors: !state.errors }), "errors"),
      ),
      element("div", { class: "choices", role: "group", "aria-label": "Picture" }, ...shown),
    );
  }

  async draw() {
    const drawing = ++this.drawings;
    const { current, canvas } = this;
    const output = current.outputs.find(({ name }) => name === state.shown);
    const picture = await compose(current, output).catch(() => null);
    if (drawing !== this.drawings) return;
    const what = `${state.shown} · ${current.name}${current.frame === undefined ? "" : `, frame ${current.frame}`}`;
    this.caption.textContent = picture
      ? [what, output?.figures].filter(Boolean).join(" · ")
      : `${what}: the picture could not be loaded.`;
    canvas.setAttribute("aria-label", what);
    Object.assign(canvas, {
      width: picture?.width ?? canvas.width,
      height: picture?.height ?? canvas.height,
    });
    if (picture) canvas.getContext("2d")?.putImageData(picture, 0, 0);
    this.resize();
    this.frame.scrollTo(state.x, state.y);
  }

  /** At 1×, a pixel of the picture is one of the screen. */
  resize() {
    const { canvas, frame } = this;
    frame.classList.toggle("zoomed", state.zoom > 0);
    frame.style.aspectRatio = `${canvas.width} / ${canvas.height}`;
    canvas.style.width = state.zoom ? `${(canvas.width * state.zoom) / devicePixelRatio}px` : "";
  }

  /**
   * About the middle of what is in view.
   * @param {number} zoom
   */
  zoom(zoom) {
    const { frame } = this;
    const x = (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth;
    const y = (frame.scrollTop + frame.clientHeight / 2) / frame.scrollHeight;
    state.zoom = zoom;
    this.resize();
    frame.scrollTo(
      x * frame.scrollWidth - frame.clientWidth / 2,
      y * frame.scrollHeight - frame.clientHeight / 2,
    );
    this.change({ x: frame.scrollLeft, y: frame.scrollTop });
  }

  /**
   * A drag pans, and a click flips.
   * @param {PointerEvent} start
   */
  drag(start) {
    if (start.target !== this.canvas || start.button !== 0) return;
    const { scrollLeft, scrollTop } = this.frame;
    const done = new AbortController();
    const options = { signal: done.signal };
    /** @param {PointerEvent} event */
    const pan = ({ clientX, clientY }) =>
      this.frame.scrollTo(
        scrollLeft + start.clientX - clientX,
        scrollTop + start.clientY - clientY,
      );
    /** @param {PointerEvent} event */
    const end = ({ type, clientX, clientY }) => {
      done.abort();
      const moved = Math.hypot(clientX - start.clientX, clientY - start.clientY);
      if (type === "pointerup" && moved < 4) this.show(state.before);
    };
    addEventListener("pointermove", pan, options);
    addEventListener("pointerup", end, options);
    addEventListener("pointercancel", end, options);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { names } = this;
    /** @param {number} by */
    const step = (by) =>
      this.show(names[(names.indexOf(state.shown) + by + names.length) % names.length]);
    /** @param {number} by */
    const closer = (by) => this.zoom(ZOOMS[ZOOMS.indexOf(state.zoom) + by] ?? state.zoom);
    /** @type {Record<string, () => void>} */
    const keys = {
      ArrowLeft: () => step(-1),
      ArrowRight: () => step(1),
      f: () => this.show(state.before),
      h: () => this.change({ holes: !state.holes }),
      d: () => this.change({ errors: !state.errors }),
      "+": () => closer(1),
      "-": () => closer(-1),
    };
    const held = event.ctrlKey || event.metaKey || event.altKey;
    if (held || event.target instanceof HTMLSelectElement || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  }
}

/** @param {Element} root */
export function addViewer(root) {
  const place = root.querySelector(".viewer");
  if (!(place instanceof HTMLElement)) return;
  const viewer = new Viewer(JSON.parse(place.querySelector("script")?.textContent ?? "[]"));
  const help =
    "Click the picture, or press F, to flip to the one before. ← and → step through them, + and − zoom, " +
    "and a drag pans. H marks the holes. D shows the error in luma, from dark through red to yellow " +
    `at ${WORST_ERROR} levels.`;
  place.replaceChildren(
    viewer.controls,
    viewer.frame,
    viewer.caption,
    element("p", { class: "note" }, help),
  );
  place.addEventListener("keydown", (event) => viewer.press(event));
  viewer.change({});
}
