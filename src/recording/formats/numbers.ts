export const isInt32 = (value: unknown): value is number =>
  typeof value === "number" && (value | 0) === value;
export const isUint16 = (value: unknown): value is number =>
  isInt32(value) && value >= 0 && value <= 0xffff;
