export function batchFileName(index: number): string {
  return `${String(index).padStart(6, "0")}.txt`;
}

/** The file that a batch reads. Once all `files` are read, those after the fill come round again. */
export function fileOfBatch(index: number, fill: number, files: number): number {
  return index < files ? index : fill + ((index - fill) % (files - fill));
}
