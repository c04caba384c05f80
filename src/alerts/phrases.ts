import { UNSAFE_CHARACTERS } from '../common/input/unsafe-characters.js';

const UNSAFE_RUNS = new RegExp(`${UNSAFE_CHARACTERS.source}+`, 'gu');

/** Users' text cannot start a line of its own, or turn the text around it. */
export function oneLine(text: string): string {
  return text.replace(UNSAFE_RUNS, ' ');
}

export function utcMinute(time: Date | string): string {
  return `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}

const PERCENT = new Intl.NumberFormat('en-US', { style: 'percent', maximumFractionDigits: 2 });

export const percent = (fraction: number): string => PERCENT.format(fraction);
