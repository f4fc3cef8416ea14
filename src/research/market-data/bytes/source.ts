/** A file on disk or in memory. `name` is what messages call it. */
export type DataSource =
  { readonly name: string; readonly path: string } | { readonly name: string; readonly bytes: Uint8Array };

export interface ReadPosition {
  /** How much of the file has been read, from 0 to 1. It stays 0 for a pipe. */
  fraction: number;
  /** The name of the file being read inside an archive. */
  entry?: string;
}
