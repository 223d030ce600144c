import { inflateRawSync } from "node:zlib";
import { Unusable } from "../../../facts/dead-letter.js";
import { LIMITS } from "../../../limits.js";
import { checkCrc } from "../checksum.js";

const SIGNATURES = { local: 0x04034b50, central: 0x02014b50, end: 0x06054b50 };
const LENGTHS = { local: 30, central: 46, end: 22 };
const IN_ZIP64 = 0xffffffff;
const STORED = 0;

interface ZipMember {
  readonly name: string;
  readonly size: number;
  readonly crc: number;
  readonly isStored: boolean;
  readonly packed: Buffer;
}

function directoryStart(zip: Buffer): number {
  const start = zip.readUInt32LE(zip.lastIndexOf("PK\x05\x06", undefined, "latin1") + 16);
  if (start !== IN_ZIP64) return start;
  return Number(zip.readBigUInt64LE(zip.lastIndexOf("PK\x06\x06", undefined, "latin1") + 48));
}

/**
 * Reads the sizes and offsets that overflow 32 bits from Zip64's extra field, which holds them in a fixed
 * order.
 */
function withZip64Values(numbers: readonly number[], extra: Buffer): number[] {
  if (!numbers.includes(IN_ZIP64)) return [...numbers];
  let at = 0;
  while (extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  let next = 0;
  return numbers.map((number) =>
    number === IN_ZIP64 ? Number(extra.readBigUInt64LE(at + 4 + 8 * next++)) : number,
  );
}

function* membersOf(zip: Buffer): Generator<ZipMember> {
  for (let at = directoryStart(zip); zip.readUInt32LE(at) === SIGNATURES.central; ) {
    const nameEnd = at + LENGTHS.central + zip.readUInt16LE(at + 28);
    const extraEnd = nameEnd + zip.readUInt16LE(at + 30);
    const stated = [24, 20, 42].map((field) => zip.readUInt32LE(at + field));
    const [size = 0, packedSize = 0, header = 0] = withZip64Values(stated, zip.subarray(nameEnd, extraEnd));
    const start = header + LENGTHS.local + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28);
    const name = zip.toString("utf8", at + LENGTHS.central, nameEnd);
    yield {
      name,
      size,
      crc: zip.readUInt32LE(at + 16),
      isStored: zip.readUInt16LE(at + 10) === STORED,
      packed: zip.subarray(start, start + packedSize),
    };
    at = extraEnd + zip.readUInt16LE(at + 32);
  }
}

/**
 * Unpacks the members whose names match. Their stated sizes are checked against the limit first, and none may
 * unpack to more than it states.
 */
export function unzip(zip: Buffer, names: RegExp): Map<string, Buffer> {
  const members = [...membersOf(zip)].filter(({ name }) => names.test(name));
  if (members.reduce((sum, { size }) => sum + size, 0) > LIMITS.unpackedBytes) {
    const limit = `${LIMITS.unpackedBytes / 2 ** 20} MiB`;
    throw new Unusable(
      "too_large",
      `It unpacks to more than the limit of ${limit}. Save the sheet as CSV or Parquet`,
    );
  }
  const unpack = ({ isStored, packed, size, crc }: ZipMember): Buffer => {
    const content = isStored
      ? packed.subarray(0, size)
      : inflateRawSync(packed, { maxOutputLength: Math.max(size, 1) });
    checkCrc(content, crc);
    return content;
  };
  return new Map(members.map((member) => [member.name, unpack(member)]));
}

/** Builds a zip archive with no compression and no checksums, for read-excel-file to read in this process. */
export function storedZip(members: ReadonlyMap<string, Buffer>): Blob {
  const [body, directory]: [Buffer[], Buffer[]] = [[], []];
  let offset = 0;
  for (const [path, content] of members) {
    const name = Buffer.from(path);
    const [local, central] = [Buffer.alloc(LENGTHS.local), Buffer.alloc(LENGTHS.central)];
    local.writeUInt32LE(SIGNATURES.local);
    local.writeUInt32LE(content.length, 18);
    local.writeUInt32LE(content.length, 22);
    local.writeUInt16LE(name.length, 26);
    central.writeUInt32LE(SIGNATURES.central);
    local.copy(central, 20, 18, 28);
    central.writeUInt32LE(offset, 42);
    body.push(local, name, content);
    directory.push(central, name);
    offset += local.length + name.length + content.length;
  }
  const end = Buffer.alloc(LENGTHS.end);
  end.writeUInt32LE(SIGNATURES.end);
  end.writeUInt16LE(members.size, 8);
  end.writeUInt16LE(members.size, 10);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(offset, 16);
  return new Blob([...body, ...directory, end] as Uint8Array<ArrayBuffer>[]);
}
