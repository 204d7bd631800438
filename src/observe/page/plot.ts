// A canvas with time across it. Dragging zooms every plot that shares its view.
import { duration } from '../amounts.js';
import { element, themed } from './dom.js';

export interface View {
  /** The whole of the time, and the part that the reader has chosen. */
  whole: readonly [number, number];
  zoom?: readonly [number, number];
  /** The width of the labels on the left. */
  margin: number;
  redraw(): void;
}

export const AXIS_HEIGHT = 22;
const RIGHT = 12;
export const FONT = '12px system-ui, sans-serif';

/** A round step that divides `span` into at most `count`. */
export function tickStep(span: number, count: number): number {
  const power = 10 ** Math.floor(Math.log10(span / count));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => span / step <= count)!;
}

const tooltip = element('div', 'tooltip');

export class Plot {
  readonly canvas = element('canvas', '');
  readonly #band = element('div', 'band');
  readonly node = element('div', 'plot', this.canvas, this.#band);
  #dragFrom: number | undefined;

  /** `describe` gives the lines of the tooltip at a time and a height. */
  constructor(
    label: string,
    private readonly view: View,
    describe: (time: number, y: number) => readonly string[],
  ) {
    const { canvas } = this;
    Object.assign(canvas, { role: 'img', ariaLabel: label });
    canvas.onpointerdown = (event) => {
      this.#dragFrom = event.offsetX;
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = ({ offsetX, offsetY, clientX, clientY }) => {
      const from = this.#dragFrom ?? offsetX;
      Object.assign(this.#band.style, { left: `${Math.min(from, offsetX)}px`, width: `${Math.abs(offsetX - from)}px` });
      const lines = offsetX < view.margin ? [] : describe(this.timeAt(offsetX), offsetY);
      if (lines.length === 0) return tooltip.remove();
      tooltip.replaceChildren(...lines.map((line) => element('div', '', line)));
      document.body.append(tooltip);
      const left = Math.max(0, Math.min(clientX + 12, innerWidth - tooltip.offsetWidth - 24));
      Object.assign(tooltip.style, { left: `${left}px`, top: `${clientY + 16}px` });
    };
    canvas.onpointerleave = () => tooltip.remove();
    canvas.onpointerup = ({ offsetX }) => {
      const from = this.#dragFrom ?? offsetX;
      this.#dragFrom = undefined;
      this.#band.style.width = '0';
      const [start, end] = [this.timeAt(Math.min(from, offsetX)), this.timeAt(Math.max(from, offsetX))];
      if (Math.abs(offsetX - from) < 5 || end - start < 0.1) return;
      view.zoom = [Math.max(0, start), Math.max(end, 0.1)];
      view.redraw();
    };
    canvas.ondblclick = () => {
      view.zoom = undefined;
      view.redraw();
    };
  }

  get range(): readonly [number, number] {
    return this.view.zoom ?? this.view.whole;
  }

  #width = 1;

  get right(): number {
    return this.view.margin + this.#width;
  }

  xOf(time: number): number {
    const [from, to] = this.range;
    return this.view.margin + ((time - from) / (to - from)) * this.#width;
  }

  timeAt(x: number): number {
    const [from, to] = this.range;
    return from + ((x - this.view.margin) / this.#width) * (to - from);
  }

  /** Clears it, and draws the time axis under `height`. */
  begin(height: number): CanvasRenderingContext2D {
    const { canvas } = this;
    const full = this.node.clientWidth;
    this.#width = Math.max(1, full - this.view.margin - RIGHT);
    [canvas.width, canvas.height] = [full * devicePixelRatio, (height + AXIS_HEIGHT) * devicePixelRatio];
    canvas.style.height = `${height + AXIS_HEIGHT}px`;
    const context = canvas.getContext('2d')!;
    context.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(context, { font: FONT, textBaseline: 'middle', textAlign: 'center' });
    const [from, to] = this.range;
    const step = tickStep(to - from, Math.max(2, this.#width / 90));
    for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
      const x = Math.round(this.xOf(time));
      context.fillStyle = themed('line');
      context.fillRect(x, 0, 1, height + 4);
      context.fillStyle = themed('muted');
      const digits = Math.max(0, -Math.floor(Math.log10(step / 1000)));
      const text = step < 10_000 ? `${(time / 1000).toFixed(digits)} s` : time === 0 ? '0' : duration(time);
      if (x < full - 20) context.fillText(text, x, height + 14);
    }
    return context;
  }

  label(context: CanvasRenderingContext2D, text: string, y: number): void {
    Object.assign(context, { textAlign: 'right', fillStyle: themed('muted') });
    context.fillText(text, this.view.margin - 10, y, this.view.margin - 10);
  }

  /** Keeps what is drawn from now on out of the margins. */
  clip(context: CanvasRenderingContext2D): void {
    context.beginPath();
    context.rect(this.view.margin, 0, this.#width, this.canvas.height);
    context.clip();
  }
}
