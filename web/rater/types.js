// What the server sends and takes; see docs/api.md. Browsers never load this file.

/**
 * @typedef {{study: string, worker_param: string | null, params?: Record<string, string>}} Link
 * @typedef {{language: string, text: Record<string, string>, run?: string, link?: Link,
 *   preview?: boolean, problem?: string}} Setup
 *
 * @typedef {{url: string, type: string, width?: number, height?: number}} Medium
 * @typedef {HTMLImageElement | HTMLVideoElement} Shown
 * @typedef {{value: number | string, label: string, html?: string}} Option
 * @typedef {{min: number, max: number, continuous: boolean, question: string, levels: Option[]}} Scale
 * @typedef {{name: string, type: string, label: string, html?: string, required: boolean,
 *   options?: Option[], min?: number, max?: number, width?: number}} Field
 * @typedef {{html?: string, medium?: number, field?: number}} Part
 * @typedef {{min_width: number, min_height: number, devices: string[]}} Screen
 *
 * @typedef {object} Step
 * @property {"page" | "form" | "rate" | "done"} kind
 * @property {number} index
 * @property {number} total
 * @property {string} title
 * @property {string} [html]
 * @property {Medium[]} [media]
 * @property {Medium[]} [preload]
 * @property {number} [min_seconds]
 * @property {Scale} [scale]
 * @property {boolean} [training]
 * @property {"sequence" | "side-by-side"} [layout]
 * @property {number} [show_seconds]
 * @property {boolean} [choice]
 * @property {Field[]} [fields]
 * @property {Part[]} [parts]
 * @property {boolean} [instructions]
 * @property {boolean} [consent]
 * @property {boolean} [must_play]
 * @property {number} [delay]
 * @property {Screen} [screen]
 * @property {string} [outcome]
 * @property {string | null} [code]
 * @property {string | null} [redirect]
 * @property {{url: string, fields: Record<string, string>}} [submit]
 */
export {};
