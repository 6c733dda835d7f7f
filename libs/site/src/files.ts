import { readdir, readFile, stat } from 'node:fs/promises';
import { decodeText, FormatError } from '@wilco/mcptt';
import { errorCode } from './error-code';
import { startOf, type Findings } from './findings';

const CAUSES: Record<string, string> = {
  ENOENT: 'it does not exist',
  EACCES: 'permission denied',
  ENOTDIR: 'it is not a folder',
  ELOOP: 'its symbolic links form a loop',
};

function report(path: string, error: unknown, findings: Findings): undefined {
  const code = errorCode(error);
  if (error instanceof FormatError) findings.fault({ file: path, line: error.line ?? 1 }, error.message);
  else if (code !== undefined) findings.fault(startOf(path), `cannot be read: ${CAUSES[code] ?? code}`);
  else throw error;
  return undefined;
}

/** Undefined, with a fault recorded, when the file cannot be read. */
export async function readText(file: string, findings: Findings): Promise<string | undefined> {
  try {
    if (!(await stat(file)).isFile()) throw new FormatError('cannot be read: it is not a file');
    return decodeText(await readFile(file)).replace(/\r\n?/g, '\n');
  } catch (error) {
    return report(file, error, findings);
  }
}

/** Hidden names are left out: editors and Kubernetes keep their own files under them. */
export async function listFolder(folder: string, findings: Findings): Promise<string[] | undefined> {
  try {
    return (await readdir(folder)).filter((name) => !name.startsWith('.')).sort();
  } catch (error) {
    return report(folder, error, findings);
  }
}
