import { closeSync, openSync, readSync, renameSync, rmSync, writeSync } from "node:fs";

/** Only its owner may read a recording, because it can hold keystrokes. */
const OWNER_ONLY = 0o600;

const INITIAL_PADDING = 16 * 1024;
const BLANK_LINES = Buffer.alloc(64 * 1024, `${" ".repeat(1023)}\n`);

interface Section {
  start: number;
  length: number;
  capacity: number;
}

function writeAll(fd: number, bytes: Buffer, position: number): void {
  for (let done = 0; done < bytes.length;)
    done += writeSync(fd, bytes, done, bytes.length - done, position + done);
}

/** Writes a file beside `path` and renames it into place atomically. The caller closes the fd. */
export function replaceFile(path: string, write: (fd: number) => void): number {
  const temporary = `${path}.${process.pid}.part`;
  const fd = openSync(temporary, "wx+", OWNER_ONLY);
  try {
    write(fd);
    renameSync(temporary, path);
    return fd;
  } catch (error) {
    closeSync(fd);
    rmSync(temporary, { force: true });
    throw error;
  }
}

/**
 * A text file whose sections each grow at their own end, and which is valid after every append. All
 * but the last section are padded with blank lines to write over. When the padding runs out, the
 * file is rewritten with twice the room. Closing removes the padding.
 */
export class SectionedFile {
  private sections: Section[] = [];
  private fd: number;

  constructor(
    private readonly path: string,
    texts: readonly string[],
  ) {
    this.fd = replaceFile(path, (fd) => {
      let start = 0;
      for (const bytes of texts.map((text) => Buffer.from(text))) {
        writeAll(fd, bytes, start);
        this.sections.push({ start, length: bytes.length, capacity: bytes.length });
        start += bytes.length;
      }
    });
  }

  /** Appends `text`, which must be whole lines, to a section. */
  append(index: number, text: string): void {
    const bytes = Buffer.from(text);
    const full = this.sections[index];
    const isLast = index === this.sections.length - 1;
    if (full && !isLast && full.length + bytes.length > full.capacity) {
      this.rewrite((it) =>
        it === full
          ? 2 * it.length + bytes.length + INITIAL_PADDING
          : Math.max(it.capacity, it.length),
      );
    }
    const section = this.sections[index];
    if (!section) throw new RangeError(`There is no section ${index}.`);
    writeAll(this.fd, bytes, section.start + section.length);
    section.length += bytes.length;
  }

  close(): void {
    try {
      if (this.sections.some(({ length, capacity }) => capacity > length))
        this.rewrite(({ length }) => length);
    } finally {
      closeSync(this.fd);
    }
  }

  private rewrite(capacityOf: (section: Section) => number): void {
    const moved: Section[] = [];
    const buffer = Buffer.allocUnsafe(1024 * 1024);
    const fd = replaceFile(this.path, (target) => {
      let start = 0;
      for (const section of this.sections) {
        const { length } = section;
        const capacity = capacityOf(section);
        for (let offset = 0; offset < length; offset += buffer.length) {
          const wanted = Math.min(buffer.length, length - offset);
          const count = readSync(this.fd, buffer, 0, wanted, section.start + offset);
          writeAll(target, buffer.subarray(0, count), start + offset);
        }
        // The padding is sliced from the end, so that its last byte is a newline.
        for (let offset = length; offset < capacity; offset += BLANK_LINES.length) {
          const count = Math.min(BLANK_LINES.length, capacity - offset);
          writeAll(target, BLANK_LINES.subarray(-count), start + offset);
        }
        moved.push({ start, length, capacity });
        start += capacity;
      }
    });
    closeSync(this.fd);
    this.fd = fd;
    this.sections = moved;
  }
}
