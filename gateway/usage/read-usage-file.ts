import { readText } from '../config/read-text.ts';
import { WeftError } from '../config/weft-error.ts';
import { isJsonObject } from '../json/json-object.ts';
import { addUsage, USAGE_VERSION, type UsageRecord, usageRecord } from './usage-record.ts';

const RECORD_START = '{"version":';

/** Reads the JSON lines that gateways have appended, and adds them up. */
export async function readUsageFile(path: string): Promise<UsageRecord[]> {
  const totals = new Map<string, UsageRecord>();
  for (const [index, text] of (await readText(path)).split('\n').entries()) {
    const line = text.trim();
    if (line === '') continue;
    const place = `${path}:${index + 1}`;
    let value: unknown;
    try {
      value = JSON.parse(line);
    } catch {
      if (!RECORD_START.startsWith(line.slice(0, RECORD_START.length))) {
        throw new WeftError(
          `${place}: this is not a line of a usage file, which holds one JSON object a line.`,
        );
      }
      // A gateway that is killed while it writes leaves such a line, which must not spoil the whole file.
      console.error(`${place}: skipping a record that was cut off.`);
      continue;
    }
    addUsage(totals, toRecord(value, place));
  }
  return [...totals.values()];
}

function toRecord(value: unknown, place: string): UsageRecord {
  const { data, error } = usageRecord.safeParse(value);
  if (data) return data;
  if (isJsonObject(value) && Number(value.version) > USAGE_VERSION) {
    throw new WeftError(`${place}: usage format ${value.version} needs a newer Weft.`);
  }
  const problems = error.issues.map(({ path, message }) => `${path.join('.') || 'record'}: ${message}`);
  throw new WeftError(`${place}: this is not a usage record. ${problems.join('; ')}`);
}
