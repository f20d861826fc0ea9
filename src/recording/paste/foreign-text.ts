// Recognises what people and other programs put into and around a pasted recording. Compiling
// a pattern shows in a small replay's time, so plain tests keep a clean file away from most of them.

const QUOTE = /^(?: *(?:>|&gt;))+ ?/;
const FENCE = /^(`{3,}|~{3,}|\{(code|noformat)\b|\[\/?code\]|<\/?(pre|code|details)>)/i;
const ELLIPSIS = String.raw`(?:\.{3,}|\.(?: \.){2,}|\u2026+|\u22ee)`;
const CUT_WORD = String.raw`(?:snip+(?:ped)?|cut|trimmed|omitted|skip(?:ped|ping)?|truncated|removed|elided|deleted|more|lines|etc|8<|>8)`;
const CUT = new RegExp(
  String.raw`^(?:[#-] *)?(?:[[(<{]? *${ELLIPSIS} *[\])>}]?|\.\.|snip+(?:ped)?|etc\.*)$` +
    String.raw`|^${ELLIPSIS}|^[[(<{*_~=-].{0,60}?(?<![a-z])${CUT_WORD}(?![a-z]).{0,60}[\])>}*_~=-]$`,
  "i",
);
const ENDS_IN_CUT = new RegExp(String.raw`(?:${ELLIPSIS}|\[snip)\]?$`, "i");
/** These are the starts of dmesg with and without -T, of syslog and the journal, and of Xorg's log. */
const LOG_LINE =
  /^(<\d+>)?(\[ *\d+\.\d{3,}\] \S|\[\w{3} \w{3} [ \d]\d \d\d:|\w{3} [ \d]\d \d\d:\d\d:\d\d|\d{4}-\d\d-\d\d[T ]\d\d:\d\d|kernel: (?!["\d]))/;
const KERNEL_MESSAGE = /\[ *\d+\.\d{6}\] [a-zA-Z].*$/;
/** These are the ends of event lines of evtest, `libinput record`, evemu and getevent. */
const EVENT_END =
  /\), value -?[\da-f]+$|^(value|\w*\), value) -?[\da-f]+$|\d, +-?\d+\] *(#.*)?$|\b[\da-f]{4} [\da-f]{4} -?[\da-f]+\s*(#.*)?$|\b[A-Z]{2,3}_\w+ +([\da-f]{8}|UP|DOWN)$/;

/** Removes any depth of a mail's quoting. */
export const unquote = (text: string): string =>
  text.includes(">") || text.includes("&gt;") ? text.replace(QUOTE, "") : text;

/** Removes a message that the kernel printed into the middle of a line, as on a text console. */
export const withoutKernelMessage = (text: string): string =>
  text.includes("] ") && !text.includes("] #") ? text.replace(KERNEL_MESSAGE, "") : text;

export const endsInCutMark = (text: string): boolean => ENDS_IN_CUT.test(text.slice(-16));

export const isEndOfEvent = (text: string): boolean => EVENT_END.test(text.slice(-120));

/** Returns what a line is, if it is certain to be neither part of a recording nor a wrapped end. */
export function landmarkOf(text: string): "fence" | "cut" | "log" | undefined {
  if (text[0] === "#" && !["..", "…", "snip"].some((mark) => text.includes(mark))) return undefined;
  if (FENCE.test(text)) return "fence";
  if (LOG_LINE.test(text)) return "log";
  return CUT.test(text) ? "cut" : undefined;
}

const HOW_TO_RECORD = "`tsinput record`, `libinput record` or evemu-record";

export const HID_RECORDER = {
  /** These are its descriptor, and a report of more bytes than an evemu event has fields. */
  line: /^(R: \d+( [\da-f]{2}){4}|E: \d+\.\d+ \d+( [\da-f]{2}){3})/,
  /** Its other lines look like evemu's. */
  rest: /^([DNPIE]:|#(?! EVEMU)|[\da-f]{2}( |$))/,
  problem: `this is from hid-recorder, and has HID reports that only a kernel's driver can turn into events. Record the device's /dev/input/event node with ${HOW_TO_RECORD}. Without the device, do so while hid-replay plays this file`,
};

export const DEBUG_EVENTS = {
  line: /\b(DEVICE_ADDED|KEYBOARD_KEY|SWITCH_TOGGLE|(POINTER|TOUCH|GESTURE|TABLET)_[A-Z_]+ +(\d+ +)?[+-]?\d+\.\d+s|POINTER_MOTION)\b/,
  problem: `this is the output of \`libinput debug-events\`, which has libinput's results and lacks the raw events, so it cannot be replayed. Record the device with ${HOW_TO_RECORD}`,
};
