import { readFileSync } from 'node:fs';
import { HEADER_NAME, HEADER_VALUE } from '../../config/header-syntax.ts';
import { WeftError } from '../../config/weft-error.ts';

const LARGEST_INTEGER = 2 ** 31 - 1;
const MAX_ATTRIBUTE_LENGTH = 255;

interface Variable {
  name: string;
  value: string;
}

/** The first of these that is set. As OpenTelemetry specifies, an empty one is not. */
export function findVariable(env: NodeJS.ProcessEnv, ...names: string[]): Variable | undefined {
  return names.map((name) => ({ name, value: env[name]?.trim() ?? '' })).find(({ value }) => value !== '');
}

function badValue({ name, value }: Variable, expected: string): WeftError {
  return new WeftError(`${name} must be ${expected}, not ${JSON.stringify(value)}.`);
}

export function readChoice<Choice extends string>(
  variable: Variable | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  if (!variable) return undefined;
  const choice = choices.find((candidate) => candidate === variable.value.toLowerCase());
  if (!choice) throw badValue(variable, new Intl.ListFormat('en', { type: 'disjunction' }).format(choices));
  return choice;
}

export function readInteger(variable: Variable | undefined, least: number): number | undefined {
  if (!variable) return undefined;
  const number = Number(variable.value);
  if (/^\d+$/.test(variable.value) && number >= least && number <= LARGEST_INTEGER) return number;
  throw badValue(variable, `a whole number from ${least} to ${LARGEST_INTEGER}`);
}

export function readRatio(variable: Variable | undefined): number | undefined {
  if (!variable) return undefined;
  const ratio = Number(variable.value);
  if (ratio >= 0 && ratio <= 1) return ratio;
  throw badValue(variable, 'a number from 0 to 1');
}

export function readFile(variable: Variable | undefined): Buffer | undefined {
  if (!variable) return undefined;
  try {
    return readFileSync(variable.value);
  } catch (error) {
    throw new WeftError(`${variable.name} names a file that cannot be read: ${(error as Error).message}`);
  }
}

/** The exporter would send to its default address instead. The value is not shown, since it may hold a secret. */
export function checkUrl(variable: Variable | undefined): void {
  if (variable && !(/^https?:\/\//i.test(variable.value) && URL.canParse(variable.value)))
    throw new WeftError(`${variable.name} must be a URL that starts with http:// or https://.`);
}

export function checkHeaders(variable: Variable | undefined): void {
  checkPairs(variable, 'header names and values', ([name = '', ...rest]) => {
    const value = rest.join('=');
    return HEADER_NAME.test(name) && value !== '' && HEADER_VALUE.test(value);
  });
}

export function checkAttributes(variable: Variable | undefined): void {
  checkPairs(
    variable,
    `at most ${MAX_ATTRIBUTE_LENGTH} characters a side`,
    (parts) =>
      parts.length === 2 && parts[0] !== '' && parts.every(({ length }) => length <= MAX_ATTRIBUTE_LENGTH),
  );
}

/** The SDK would drop a bad list without a word. */
function checkPairs(
  variable: Variable | undefined,
  rule: string,
  isValid: (parts: string[]) => boolean,
): void {
  const isBad = (pair: string): boolean => {
    try {
      return pair.trim() !== '' && !isValid(pair.split('=').map((part) => decodeURIComponent(part.trim())));
    } catch {
      return true;
    }
  };
  const index = variable?.value.split(',').findIndex(isBad) ?? -1;
  if (index < 0) return;
  throw new WeftError(
    `${variable?.name} must be a list of percent-encoded key=value pairs (${rule}), but entry ${index + 1} is not.`,
  );
}
